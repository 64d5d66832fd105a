import assert from "node:assert/strict";
import { maxError, rejectsWith } from "../../support.ts";
import { le, overwrite, splice } from "../build.ts";
import { assertSameSamples, concat, decodeAll, decodeChecked, noise, slice } from "../support.ts";
import { load, ogg, type Page, pagesOf } from "./build.ts";

/** Changes the pages that follow a fixture's two pages of headers. */
function rewritten(name: string, change: (page: Page, index: number) => Partial<Page>) {
  const pages = pagesOf(load(name));
  return ogg(
    pages.map((page, index) => index < 2 ? page : { ...page, ...change(page, index - 2) }),
  );
}

function assertIsWhole(bytes: Uint8Array, name: string) {
  const audio = decodeChecked(bytes);
  assertSameSamples(audio.planes, decodeAll(load(name)).planes, name);
  assert.deepEqual(audio.warnings, []);
}

Deno.test("a stream that was joined midway through a broadcast starts with no silence", () => {
  for (const name of ["vorbis.ogg", "opus.opus", "flac.oga"]) {
    const late = (page: Page) => ({ granule: page.granule + 1e9, sequence: page.sequence + 5000 });
    assertIsWhole(rewritten(name, late), name);
  }
});

Deno.test("a first Vorbis granule below the count trims the start", () => {
  const audio = decodeChecked(rewritten("vorbis.ogg", (page) => ({ granule: page.granule - 100 })));
  assertSameSamples(audio.planes, slice(decodeAll(load("vorbis.ogg")).planes, 100));
});

Deno.test("granules that jump or waver, with no page missing, move nothing", () => {
  assertIsWhole(
    rewritten("opus.opus", ({ granule }, n) => ({ granule: granule + (n > 3 ? 1e6 : 0) })),
    "opus.opus",
  );
  const waver = ({ granule, flags }: Page, n: number) => ({
    granule: granule + (n && !flags ? 24 : 0),
  });
  assertIsWhole(rewritten("opus.opus", waver), "opus.opus");
});

Deno.test("junk between pages costs nothing", () => {
  const pages = pagesOf(load("opus.opus"));
  assertIsWhole(
    concat(ogg(pages.slice(0, 5)), "OggS\0", noise(999), ogg(pages.slice(5))),
    "opus.opus",
  );
});

Deno.test("any missing page becomes silence of its own length", () => {
  const pages = pagesOf(load("flac.oga"));
  const whole = decodeAll(ogg(pages));
  for (let gone = 3; gone < pages.length - 1; gone++) {
    const audio = decodeChecked(ogg(pages.toSpliced(gone, 1)));
    const expected = whole.planes[0].slice().fill(0, pages[gone - 1].granule, pages[gone].granule);
    assertSameSamples(audio.planes, [expected], `page ${gone}`);
    assert.deepEqual(audio.codes, ["damaged"]);
  }
});

Deno.test("a packet may span many pages", () => {
  const [head, tags, ...rest] = pagesOf(load("opus.opus"));
  const comment = "TITLE=" + "x".repeat(60_000);
  const packet = concat("OpusTags", le(0), le(1), le(comment.length), comment);
  const pages = Array.from({ length: Math.ceil(packet.length / 255) }, (_, n) => {
    const body = packet.subarray(255 * n, 255 * (n + 1));
    return { ...tags, flags: n ? 1 : 0, lacing: [body.length], body };
  });
  const bytes = ogg([head, ...pages, ...rest].map((page, sequence) => ({ ...page, sequence })));
  assertIsWhole(bytes, "opus.opus");
  assert.equal(decodeAll(bytes).tags.title.length, 60_000);
});

Deno.test("Opus output gain is applied", () => {
  const [head, ...rest] = pagesOf(load("opus.opus"));
  const quiet = decodeAll(
    ogg([{ ...head, body: overwrite(head.body, 16, le(-20 * 256, 2)) }, ...rest]),
  );
  const expected = decodeAll(load("opus.opus")).planes[0].map((sample) => sample / 10);
  assert(maxError(quiet.planes[0], expected) < 1e-7);
});

Deno.test("a link of a chain that is cut short, or has lost its start, warns", () => {
  const link = load("opus.opus");
  const pages = ogg(pagesOf(link).slice(0, 6));
  for (const start of [pages, pages.subarray(0, -100)]) {
    const cut = decodeChecked(concat(start, link));
    assertSameSamples(slice(cut.planes, -48001), decodeAll(link).planes);
    assert.deepEqual(cut.codes, ["damaged"]);
  }
  const headless = decodeChecked(concat(link, splice(link, 0, 20)));
  assert.deepEqual([headless.frames, headless.codes], [48001, ["damaged"]]);
});

Deno.test("a stream that stops between pages is cut short", () => {
  assert.deepEqual(decodeChecked(ogg(pagesOf(load("opus.opus")).slice(0, -1))).codes, [
    "truncated",
  ]);
});

Deno.test("an Ogg file with nothing to hear says why", async () => {
  const film = pagesOf(load("vorbis-video.ogv"));
  const silent = ogg(film.filter((page) => page.serial === film[0].serial));
  await rejectsWith("no_audio", /no sound track/, () => decodeAll(silent));
  const pages = pagesOf(load("opus.opus"));
  await rejectsWith("no_audio", /no samples/, () => decodeAll(ogg(pages.slice(0, 2))));
  await rejectsWith("corrupt", /start of the Ogg/, () => decodeAll(ogg(pages.slice(2))));
});

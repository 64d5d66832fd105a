import assert from "node:assert/strict";
import { apeTag, id3v1, id3v2 } from "./build.ts";
import { assertSameSamples, concat, decodeAll, fixture, FIXTURES, noise } from "./support.ts";

const mp3 = fixture("ordinary/mp3-8khz-mono.mp3");
const tagsOf = (...parts: Uint8Array[]) => decodeAll(concat(...parts)).tags;
const utf16 = (text: string) =>
  [...text].flatMap((c) => [c.charCodeAt(0) & 255, c.charCodeAt(0) >> 8]);

Deno.test("ID3v2 text is read in every version and encoding", () => {
  assert.deepEqual(tagsOf(id3v2(2, [["TT2", concat("\0caf\xe9")]]), mp3), { title: "café" });
  const wide = concat([1, 0xff, 0xfe], utf16("音楽"));
  assert.deepEqual(tagsOf(id3v2(3, [["TPE1", wide]]), mp3), { artist: "音楽" });
  const several = concat([3], new TextEncoder().encode("Ä\0B"));
  const own = concat("\0__proto__\0mine");
  const tags = tagsOf(id3v2(4, [["TALB", several], ["TXXX", own]]), mp3);
  assert.deepEqual(Object.entries(tags), [["album", "Ä; B"], ["__proto__", "mine"]]);
});

Deno.test("a tag at the front wins over APE, and APE over ID3v1", () => {
  const front = id3v2(3, [["TIT2", concat("\0front")]]);
  assert.equal(tagsOf(front, mp3, apeTag("Title", "ape"), id3v1("old")).title, "front");
  assert.equal(tagsOf(mp3, apeTag("Title", "ape"), id3v1("old")).title, "ape");
  assert.equal(tagsOf(mp3, id3v1("old")).title, "old");
  assert.deepEqual(tagsOf(mp3, apeTag("Year", "1999")), { date: "1999" });
});

Deno.test("a huge value is stepped over, and the tags after it are read", () => {
  const huge = new Uint8Array(20 << 20).fill(65);
  const tag = id3v2(3, [["TIT2", huge], ["TALB", concat("\0kept")]]);
  assert.deepEqual(tagsOf(tag, mp3), { album: "kept" });
});

Deno.test("a tag that states a wrong size hides no audio", () => {
  const frames: [string, Uint8Array][] = [["TIT2", concat("\0x")], ["APIC", noise(3000)]];
  for (const size of [0, 100, 3022 + 1, 3022 + 700, 1 << 27]) {
    const audio = decodeAll(concat(id3v2(3, frames, size), mp3));
    assertSameSamples(audio.planes, decodeAll(mp3).planes, `size ${size}`);
  }
});

Deno.test("tags in front of any format, and after it, change no sample", () => {
  const picture = concat([0], mp3);
  const front = concat(
    id3v2(3, [["APIC", picture]]),
    id3v2(4, [["TIT3", concat("\0x")]]),
    new Uint8Array(33),
  );
  for (const { name } of Deno.readDirSync(new URL("ordinary/", FIXTURES))) {
    if (/^(not-audio|unsupported|expected)|cut-short/.test(name)) continue;
    const file = fixture(`ordinary/${name}`);
    const audio = decodeAll(concat(front, file, apeTag("Mood", "calm"), id3v1("x")));
    assertSameSamples(audio.planes, decodeAll(file).planes, name);
    assert.deepEqual([audio.tags.mood, audio.warnings], ["calm", []], name);
  }
});

Deno.test("a genre that is given by number is spelt out", () => {
  const cases = {
    "17": "Rock",
    "(8)": "Jazz",
    "(8)Bop": "Bop",
    "(live)": "(live)",
    "1980": "1980",
  };
  for (const [stored, genre] of Object.entries(cases)) {
    assert.deepEqual(tagsOf(id3v2(3, [["TCON", concat([0], stored)]]), mp3), { genre });
  }
  assert.deepEqual(tagsOf(mp3, id3v1("").with(127, 32)), { genre: "Classical" });
});

// What lies before, between and after streams, in every format.
import assert from "node:assert/strict";
import { rejectsWith } from "../support.ts";
import { be, chunk, fmt, id3v1, id3v2, indexOf, le, overwrite, pcm, riff } from "./build.ts";
import {
  assertSameSamples,
  concat,
  decodeAll,
  decodeChecked,
  fixture,
  noise,
  scan,
  slice,
} from "./support.ts";

const tag = id3v2(3, [["APIC", noise(9000)]]);
const zeros = new Uint8Array(20000);
const cbr = fixture("ordinary/mp3-cbr.mp3");
const wma = fixture("ordinary/unsupported.wma");

/** A file of each container, with and without a stated length. */
const FILES = [
  "containers/aac.aac",
  "containers/aac.m4a",
  "containers/aac-fragments.mp4",
  "containers/flac.mka",
  "containers/flac.oga",
  "containers/opus.opus",
  "containers/opus-live.webm",
  "containers/opus-video.webm",
  "containers/vorbis.ogg",
  "decode/alac.caf",
  "decode/flac-24-bit.flac",
  "decode/layer2.mp2",
  "ordinary/aiff.aif",
  "ordinary/flac-length-unknown.flac",
  "ordinary/mp3-cbr.mp3",
  "ordinary/sun.au",
  "ordinary/wav-s16.wav",
  "ordinary/wave64.w64",
].map((path) => {
  const bytes = fixture(path);
  return { path, bytes, whole: decodeAll(bytes) };
});

Deno.test("tags and zeros after a stream are padding, and much else is warned of", () => {
  const tails: [string, Uint8Array, string[]][] = [
    ["ID3v2", tag, []],
    ["zeros", zeros, []],
    ["all kinds", concat(id3v1("x"), zeros, "\n", tag), []],
    ["junk", concat(tag, noise(9000)), ["damaged"]],
    ["WMA", concat(tag, wma), ["damaged"]],
  ];
  for (const { path, bytes, whole } of FILES) {
    for (const [kind, tail, codes] of tails) {
      const audio = decodeAll(concat(bytes, tail)), note = `${path} and ${kind}`;
      assertSameSamples(audio.planes, whole.planes, note);
      assert.deepEqual(audio.codes, codes, `${note}: ${audio.warnings}`);
    }
  }
});

Deno.test("a second file is read whatever lies between, in every container", () => {
  for (const { path, bytes, whole } of FILES) {
    // Bare frames have no header, so stray bytes among them are damage.
    const stray = /\.(aac|mp2)$/.test(path) ? [] : [concat("\n"), zeros];
    for (const between of [tag, id3v1("x"), ...stray]) {
      const file = concat(bytes, between, bytes), note = `${path}, ${between.length} bytes`;
      const audio = decodeAll(file);
      assert.deepEqual([audio.frames, scan(file)], [2 * whole.frames, 2 * whole.frames], note);
      assert.deepEqual(audio.warnings, [], note);
    }
  }
});

Deno.test("any container after any other gives both parts, or names the change", async () => {
  for (const first of FILES) {
    for (const second of FILES) {
      const file = concat(first.bytes, second.bytes), note = `${first.path} + ${second.path}`;
      const [a, b] = [first.whole, second.whole];
      if (a.sampleRate === b.sampleRate && a.channels === b.channels) {
        assert.equal(scan(file), a.frames + b.frames, note);
      } else {
        await rejectsWith("format_change", /midway/, () => scan(file))
          .catch((error) => assert.fail(`${note}: ${error.message}`));
      }
    }
  }
  const [m4a, webm] = [fixture("ordinary/aac.m4a"), fixture("containers/opus-video.webm")];
  for (const [first, second] of [[m4a, cbr], [webm, fixture("containers/opus.opus")]]) {
    const audio = decodeChecked(concat(first, tag, second));
    assertSameSamples(slice(audio.planes, scan(first)), decodeAll(second).planes);
  }
});

Deno.test("zeros in the place of a stream's end are a loss", () => {
  for (const { path, bytes } of FILES.filter(({ path }) => /(aac|mp[23]|flac|webm)$/.test(path))) {
    const audio = decodeChecked(concat(bytes.subarray(0, Math.floor(bytes.length * 0.8)), zeros));
    assert(audio.codes.includes("truncated"), `${path}: ${audio.warnings}`);
  }
});

Deno.test("a cut MP3 warns, and the one that is joined on is whole", () => {
  const whole = decodeAll(cbr);
  for (let cut = 9000; cut < 9700; cut += 29) {
    for (const between of [concat(), tag]) {
      const audio = decodeAll(concat(cbr.subarray(0, cut), between, cbr));
      assert.deepEqual(audio.codes, ["truncated"], `${cut}`);
      assertSameSamples(slice(audio.planes, -whole.frames), whole.planes, `${cut}`);
    }
  }
});

Deno.test("samples of no stated size end at the next header or tag", async () => {
  const { planes, bytes: samples } = pcm(6000);
  const twice = planes.map((plane) => Float32Array.of(...plane, ...plane));
  const wav = riff(fmt(), chunk("data", samples, 0xffffffff));
  const rate = new Uint8Array(Float64Array.of(8000).buffer).reverse();
  const description = concat(rate, "lpcm", be(2), be(4), be(1), be(2), be(16));
  const caf = (size: number) =>
    concat("caff\0\x01\0\0desc", be(32, 8), description, "data", be(4 + size, 8), be(0));
  const cases: [string, Uint8Array, Float32Array[]][] = [
    ["ID3v2", concat(wav, tag), planes],
    ["chunks of tags", concat(wav, chunk("LIST", concat("INFO")), chunk("id3 ", tag)), planes],
    ["joined", concat(wav, wav), twice],
    ["joined with tags", concat(wav, id3v1("x"), tag, wav), twice],
    ["libsndfile's three headers", concat(caf(0), caf(0), samples, caf(samples.length)), planes],
  ];
  for (const [note, file, expected] of cases) {
    const audio = decodeChecked(file);
    assertSameSamples(audio.planes, expected, note);
    assert.deepEqual(audio.warnings, [], note);
  }
  for (const other of [riff(fmt({ channels: 1 }), chunk("data", samples)), cbr]) {
    await rejectsWith("format_change", /8000 Hz/, () => decodeAll(concat(wav, other)));
  }
});

Deno.test("a format that we lack is named behind junk, whatever it wraps", async () => {
  const adts = fixture("containers/aac.aac");
  const transport = concat(
    ...Array.from({ length: 9 }, (_, n) => concat([0x47, 1, 0, 0x10 + n], noise(184, n + 1))),
  );
  // 64 kbit/s at 48 kHz makes frames of 256 bytes.
  const ac3 = concat([0x0b, 0x77, 0, 0, 8, 0x40], noise(250));
  const wavpack = concat("wvpk", le(9000), le(0x410, 2), noise(24));
  const cases: [RegExp, Uint8Array][] = [
    [/transport/, concat(transport, adts)],
    [/WavPack/, concat(wavpack, riff(fmt(), chunk("data", noise(9000))))],
    [/AC-3/, concat(ac3, ac3, ac3)],
    [/WMA/, wma],
    [/TTA/, concat("TTA1", le(1, 2), le(2, 2), noise(999))],
  ];
  for (const [name, file] of cases) {
    for (const junk of [concat("x".repeat(100)), noise(40000)]) {
      await rejectsWith("unsupported_codec", name, () => decodeAll(concat(junk, file)));
    }
  }
});

Deno.test("every format of ours is found behind junk", () => {
  for (const { path, bytes, whole } of FILES) {
    assertSameSamples(decodeAll(concat(noise(777), bytes)).planes, whole.planes, path);
  }
});

Deno.test("one bad ADPCM block is silence, and the others are untouched", () => {
  for (const [path, offset] of [["ordinary/wav-ima-adpcm.wav", 2], ["decode/adpcm-ms.wav", 0]]) {
    const file = fixture(`${path}`), view = new DataView(file.buffer);
    const format = indexOf(file, "fmt ") + 8;
    const [blockBytes, frames] = [12, 18].map((at) => view.getUint16(format + at, true));
    const at = indexOf(file, "data") + 8 + blockBytes + Number(offset);
    const audio = decodeChecked(overwrite(file, at, [0xff]));
    const expected = decodeAll(file).planes.map((plane) => plane.fill(0, frames, 2 * frames));
    assertSameSamples(audio.planes, expected, `${path}`);
    assert.deepEqual(audio.codes, ["damaged"]);
  }
});

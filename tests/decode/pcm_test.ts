// WAV and the other formats of plain samples, with their headers wrong in the usual ways.
import assert from "node:assert/strict";
import { rejectsWith } from "../support.ts";
import { be, chunk, fmt, id3v1, indexOf, le, overwrite, pcm, riff } from "./build.ts";
import {
  assertSameSamples,
  chirpSnr,
  concat,
  decodeAll,
  decodeChecked,
  fixture,
  noise,
  slice,
} from "./support.ts";

const { planes, bytes: samples } = pcm(6000);
const data = chunk("data", samples);
const info = chunk("LIST", concat("INFO", chunk("INAM", concat("Name\0"))));
const twice = planes.map((plane) => Float32Array.of(...plane, ...plane));

function assertReads(
  note: string,
  file: Uint8Array,
  expected: Float32Array[],
  codes: string[] = [],
) {
  const audio = decodeChecked(file);
  assertSameSamples(audio.planes, expected, note);
  assert.deepEqual(audio.codes, codes, `${note}: ${audio.warnings}`);
}

Deno.test("a WAV file's samples are found whatever is wrong around them", () => {
  const ds64 = (size: number) => chunk("ds64", concat(le(0, 8), le(size, 8), le(0, 12)));
  const long = (magic: string, size: number) =>
    overwrite(riff(ds64(size), fmt(), chunk("data", samples, 0xffffffff), info), 0, magic);
  const files = {
    "format after data": riff(data, fmt()),
    "odd chunk with no padding": riff(fmt(), concat("note", le(3), "abc"), data),
    "chunk that states too much": riff(fmt(), chunk("LIST", noise(20), 1e9), data),
    "chunk that states too little": riff(chunk("bext", noise(200), 100), fmt(), data),
    "empty data chunk first": riff(fmt(), chunk("data", concat()), data),
    "wrong block size": riff(fmt({ blockBytes: 2 }), data),
    "no block size": riff(fmt({ blockBytes: 0 }), data),
    "wrong frame count": riff(fmt(), chunk("fact", concat(le(3000))), data),
    "tags after data": riff(fmt(), data, info),
    "cut within the tags after data": riff(fmt(), data, info).slice(0, -3),
    "zeros after data": concat(riff(fmt(), data), new Uint8Array(9000)),
    "a little junk after data": concat(riff(fmt(), data), noise(500)),
    "text after data": concat(riff(fmt(), data), "\n<!-- served in 3 ms -->\n".repeat(9)),
    "junk in front": concat(noise(777), riff(fmt(), data)),
    "no size, and tags at the end": riff(fmt(), chunk("data", samples, 0x7fff0000), info),
    "no size, and ID3v1": concat(riff(fmt(), chunk("data", samples, 0)), id3v1("x")),
    "RF64": long("RF64", samples.length),
    "BW64": long("BW64", samples.length),
    "RF64 with no size": long("RF64", 0),
  };
  for (const [note, file] of Object.entries(files)) assertReads(note, file, planes);
});

Deno.test("audio that runs on past its stated size is kept, and junk there is not", () => {
  const stale = concat(riff(fmt(), chunk("data", samples.subarray(0, 400))), samples.subarray(400));
  assertReads("stale size", stale, planes, ["damaged"]);
  assertReads("junk", concat(riff(fmt(), data), noise(9000)), planes, ["damaged"]);
});

Deno.test("joined WAV files give all their parts, or name the change of format", async () => {
  const file = riff(fmt(), data, info);
  assertReads("joined", concat(file, file), twice);
  assertReads("joined with a tag between", concat(file, id3v1("x"), file), twice);
  const other = riff(fmt({ rate: 16000 }), data);
  await rejectsWith("format_change", /8000 Hz.*16000 Hz/, () => decodeAll(concat(file, other)));
});

Deno.test("a file that is cut short gives the frames that it has, and warns", () => {
  for (
    const name of [
      "wav-s16.wav",
      "wav-rf64.wav",
      "aiff.aif",
      "caf.caf",
      "sphere-named-WAV.WAV",
      "sun.au",
      "wave64.w64",
    ]
  ) {
    const file = fixture(`ordinary/${name}`);
    const whole = decodeAll(file);
    const frames = whole.frames - Math.ceil(1001 / 2 / whole.channels);
    assertReads(name, file.subarray(0, -1001), slice(whole.planes, 0, frames), ["truncated"]);
  }
});

Deno.test("24 bits in 32 are read from whichever end they are at", () => {
  for (const shift of [8, 16]) {
    const words = Int32Array.from(new Int16Array(samples.buffer), (sample) => sample << shift);
    // A last bit that is too small to hear tells the two ends apart.
    if (shift === 8) words[1] |= 1;
    const file = riff(
      fmt({ bits: 24, blockBytes: 8 }),
      chunk("data", new Uint8Array(words.buffer)),
    );
    assertSameSamples(slice(decodeAll(file).planes, 1), slice(planes, 1));
    assert.equal(decodeAll(file).bitDepth, 24);
  }
});

Deno.test("any number of channels up to the limit is read, and more is refused", async () => {
  const many = pcm(300, 256);
  assertReads("256", riff(fmt({ channels: 256 }), chunk("data", many.bytes)), many.planes);
  const refused = (options: object) => () => decodeAll(riff(fmt(options), data));
  await rejectsWith("limit_exceeded", /257.*256/, refused({ channels: 257 }));
  await rejectsWith("limit_exceeded", /sample rate/, refused({ rate: 2e6 }));
  await rejectsWith("corrupt", /0 channels/, refused({ channels: 0 }));
  await rejectsWith("corrupt", /rate of 0/, refused({ rate: 0 }));
});

Deno.test("NaN and infinite samples become silence, with one warning", () => {
  const floats = Float32Array.of(0.5, NaN, -Infinity, 2);
  const file = riff(
    fmt({ tag: 3, bits: 32, channels: 1 }),
    chunk("data", new Uint8Array(floats.buffer)),
  );
  assertReads("floats", file, [Float32Array.of(0.5, 0, 0, 2)], ["non_finite"]);
});

Deno.test("the companding laws give the values of G.711", () => {
  const values = (tag: number, ...codes: number[]) => {
    const file = riff(fmt({ tag, bits: 8, channels: 1 }), chunk("data", concat(codes)));
    return [...decodeAll(file).planes[0]].map((sample) => sample * 32768);
  };
  assert.deepEqual(values(6, 0xd5, 0x55, 0xaa, 0x2a), [8, -8, 32256, -32256]);
  assert.deepEqual(values(7, 0xff, 0xfe, 0x80, 0x00), [0, 8, 32124, -32124]);
});

Deno.test("block codecs give the signal that was encoded", () => {
  const kinds = [
    ["adpcm-ms.wav", "adpcm_ms", 4000, 20],
    ["adpcm-ima.aifc", "adpcm_ima_qt", 4032, 18],
    ["alac.caf", "alac", 4000, 75],
  ] as const;
  for (const [name, codec, frames, least] of kinds) {
    const audio = decodeChecked(fixture(`decode/${name}`));
    assert.deepEqual([audio.codec, audio.frames, audio.warnings], [codec, frames, []]);
    assert(chirpSnr(audio, 500, 4000) > least, `${name}: ${chirpSnr(audio, 500, 4000)} dB`);
  }
});

Deno.test("a CAF packet table's priming and length are applied", () => {
  const file = fixture("decode/alac.caf");
  const counts = indexOf(file, "pakt") + 20;
  const trimmed = overwrite(file, counts, concat(be(3000, 8), be(96), be(1000)));
  assertReads("trimmed", trimmed, slice(decodeAll(file).planes, 96, 3096));
});

Deno.test("compressed audio that poses as PCM is named, not played as noise", async () => {
  const burst = concat(new Uint8Array(64), [0x72, 0xf8, 0x1f, 0x4e, 1, 0], noise(6000));
  await rejectsWith(
    "unsupported_codec",
    /AC-3/,
    () => decodeAll(riff(fmt(), chunk("data", burst))),
  );
  const header = "NIST_1A\n   1024\nsample_coding -s26 pcm,embedded-shorten-v2.00\nend_head\n";
  await rejectsWith(
    "unsupported_codec",
    /Shorten/,
    () => decodeAll(concat(header.padEnd(1024), "ajkg")),
  );
});

Deno.test("AAC in CAF gives the samples that the same packets give in ADTS", () => {
  const adts = fixture("ordinary/aac-adts.aac");
  const packets = [];
  for (let at = 0; at < adts.length;) {
    const length = (adts[at + 3] & 3) << 11 | adts[at + 4] << 3 | adts[at + 5] >> 5;
    packets.push(adts.subarray(at + 7, at += length));
  }
  const part = (id: string, body: Uint8Array) => concat(id, be(body.length, 8), body);
  const rate = new Uint8Array(Float64Array.of(44100).buffer).reverse();
  const descriptors = concat([3, 25, 0, 0, 0, 4, 17, 0x40, 0x15], be(0, 11), [5, 2, 0x12, 0x10]);
  const counts = concat(be(packets.length, 8), be(52931, 8), be(1024));
  const padding = packets.length * 1024 - 1024 - 52931;
  const sizes = packets.map(({ length }) => [128 | length >> 7, length & 127]);
  const file = concat(
    "caff\0\x01\0\0",
    part("desc", concat(rate, "aac ", be(0), be(0), be(1024), be(2), be(0))),
    part("kuki", descriptors),
    part("pakt", concat(counts, be(padding), ...sizes)),
    part("data", concat(be(0), ...packets)),
  );
  const expected = slice(decodeAll(adts).planes, 1024, 1024 + 52931);
  assertReads("whole", file, expected);
  const cut = decodeChecked(file.subarray(0, -3000));
  assertSameSamples(cut.planes, slice(expected, 0, cut.frames));
  assert.deepEqual(cut.codes, ["truncated"]);
});

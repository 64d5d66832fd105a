// MPEG audio and FLAC: streams of frames, joined, cut and damaged.
import assert from "node:assert/strict";
import { rejectsWith } from "../support.ts";
import { apeTag, be, chunk, fmt, id3v1, id3v2, indexOf, overwrite, riff, splice } from "./build.ts";
import {
  assertSameSamples,
  chirpSnr,
  concat,
  decodeAll,
  decodeChecked,
  fixture,
  noise,
  scan,
  slice,
} from "./support.ts";

const cbr = fixture("ordinary/mp3-cbr.mp3");
const vbr = fixture("ordinary/mp3-vbr-crc.mp3");
const flac = fixture("ordinary/flac.flac");
const FRAMES = 52931;
/** The Info frame of `cbr`. */
const INFO_BYTES = 626;

Deno.test("joined files give each part exactly, whatever lies between", () => {
  const tag = id3v2(3, [["APIC", concat(cbr.subarray(INFO_BYTES, 5000))]]);
  const between = [
    concat(),
    concat(apeTag("a", "b"), id3v1("x"), tag),
    new Uint8Array(999),
    noise(300),
  ];
  for (const [first, second] of [[cbr, vbr], [flac, flac]]) {
    for (const [index, bytes] of between.entries()) {
      const audio = decodeChecked(concat(first, bytes, second));
      assertSameSamples(slice(audio.planes, 0, FRAMES), decodeAll(first).planes, `${index}`);
      assertSameSamples(slice(audio.planes, FRAMES), decodeAll(second).planes, `${index}`);
      assert.deepEqual(audio.warnings, []);
    }
  }
});

Deno.test("an MP3 with no header is kept whole when it is joined to one with a header", () => {
  const bare = fixture("ordinary/mp3-vbr-no-header.mp3");
  for (const file of [concat(cbr, bare), concat(bare, cbr)]) {
    const audio = decodeChecked(file);
    assert.deepEqual([audio.frames, audio.warnings], [FRAMES + scan(bare), []]);
  }
});

Deno.test("a change of rate or channels midway fails, in a scan too", async () => {
  const files = [
    concat(cbr, fixture("ordinary/mp3-8khz-mono.mp3")),
    concat(fixture("decode/layer2.mp2"), cbr.subarray(INFO_BYTES)),
    concat(flac, fixture("decode/flac-24-bit.flac")),
  ];
  for (const file of files) {
    await rejectsWith("format_change", /44100 Hz/, () => decodeAll(file));
    await rejectsWith("format_change", /44100 Hz/, () => scan(file));
  }
});

Deno.test("damage midway is silence, and what follows stays in its place", () => {
  for (const [name, file] of Object.entries({ cbr, vbr, flac })) {
    const whole = decodeAll(file).planes;
    const at = Math.floor(file.length * 0.45), length = Math.floor(file.length / 12);
    const kinds = {
      zeroed: overwrite(file, at, new Uint8Array(length)),
      overwritten: overwrite(file, at, noise(length)),
      removed: splice(file, at, length),
      inserted: splice(file, at, 0, noise(length)),
    };
    for (const [kind, damaged] of Object.entries(kinds)) {
      const audio = decodeChecked(damaged), note = `${name} ${kind}`;
      assert.deepEqual([audio.frames, audio.codes], [FRAMES, ["damaged"]], note);
      assertSameSamples(slice(audio.planes, 0, 12000), slice(whole, 0, 12000), note);
      assertSameSamples(slice(audio.planes, 40000), slice(whole, 40000), note);
    }
  }
});

Deno.test("with no stated length, the size of a gap in an MP3 tells its length", () => {
  const bare = cbr.subarray(INFO_BYTES);
  const audio = decodeChecked(overwrite(bare, 10000, noise(3000)));
  assertSameSamples(slice(audio.planes, 35000), slice(decodeAll(bare).planes, 35000));
  assert.deepEqual(audio.codes, ["damaged"]);
});

Deno.test("a FLAC file whose first frames are damaged keeps its timeline", () => {
  const first = indexOf(flac, "\xff\xf8", 42);
  const audio = decodeChecked(overwrite(flac, first, noise(100)));
  assertSameSamples(slice(audio.planes, 4608), slice(decodeAll(flac).planes, 4608));
  assert.match(audio.warnings.join(), /^damaged: .* first at 0 s/);
});

Deno.test("a stream that is cut short gives its whole frames, and warns", () => {
  const unknown = fixture("ordinary/flac-length-unknown.flac");
  for (const file of [cbr, vbr, cbr.subarray(INFO_BYTES), flac, unknown]) {
    const cut = file.subarray(0, Math.floor(file.length * 0.7));
    for (const bytes of [cut, concat(cut, id3v1("tagged later"))]) {
      const audio = decodeChecked(bytes);
      assert(audio.frames > FRAMES / 2);
      assertSameSamples(audio.planes, slice(decodeAll(file).planes, 0, audio.frames));
      assert.deepEqual(audio.codes, ["truncated"]);
    }
  }
});

Deno.test("a stated length that is too short loses no audio", () => {
  const stale = decodeChecked(overwrite(cbr, indexOf(cbr, "Info") + 8, be(20)));
  assertSameSamples(slice(stale.planes, 0, FRAMES), decodeAll(cbr).planes);
  assertSameSamples(decodeChecked(overwrite(flac, 22, be(1000))).planes, decodeAll(flac).planes);
});

Deno.test("junk before the first frame, or a little after the last, changes nothing", () => {
  const fronts = [
    noise(70000),
    new Uint8Array(5 << 20),
    concat("<b>Warning</b>: line 3\n"),
    concat([0xff, 0xfb, 0x90, 0]),
  ];
  for (const file of [cbr, flac]) {
    const whole = decodeAll(file).planes;
    for (
      const bytes of [...fronts.map((front) => concat(front, file)), concat(file, noise(3000))]
    ) {
      const audio = decodeAll(bytes);
      assertSameSamples(audio.planes, whole);
      assert.deepEqual(audio.warnings, []);
    }
  }
});

Deno.test("iTunes's delay and length are applied to an MP3 with no LAME header", () => {
  const note = ` 00000000 00000240 0000027D ${FRAMES.toString(16).padStart(16, "0")} 00000000`;
  const tag = id3v2(2, [["COM", concat("\0engiTunSMPB\0", note)]]);
  const audio = decodeChecked(concat(tag, cbr.subarray(INFO_BYTES)));
  assertSameSamples(audio.planes, decodeAll(cbr).planes);
  assert.deepEqual([audio.tags, audio.warnings], [{}, []]);
});

Deno.test("MP3 inside WAV is the same MP3", () => {
  const audio = decodeChecked(
    riff(fmt({ tag: 0x55, bits: 0 }), chunk("data", cbr), chunk("JUNK", noise(5000))),
  );
  assertSameSamples(audio.planes, decodeAll(cbr).planes);
  assert.deepEqual([audio.format, audio.codec, audio.warnings], ["wav", "mp3", []]);
});

Deno.test("the other kinds of frame give the signal that was encoded", () => {
  const kinds = [
    // Layer II's filter banks delay by 481 frames, and nothing in the file says so.
    ["layer2.mp2", "mp2", 481, 20],
    ["mp3-free-format.mp3", "mp3", 0, 20],
    ["flac-24-bit.flac", "flac", 0, 120],
  ] as const;
  for (const [name, codec, lag, least] of kinds) {
    const audio = decodeChecked(fixture(`decode/${name}`));
    const ratio = chirpSnr(audio, 500, 3500, lag);
    assert.deepEqual([audio.codec, audio.warnings], [codec, []]);
    assert(ratio > least, `${name}: ${ratio} dB`);
  }
});

Deno.test("an MP3 whose start is destroyed warns, and a capture that starts midway does not", () => {
  const bare = fixture("ordinary/mp3-vbr-no-header.mp3");
  assert.deepEqual(decodeChecked(cbr.subarray(5000)).codes, []);
  assert.deepEqual(decodeChecked(concat(noise(5000), bare)).codes, []);
  for (const ruin of [noise(5000), new Uint8Array(5000)]) {
    assert.deepEqual(decodeChecked(overwrite(cbr, 0, ruin)).codes, ["damaged"]);
  }
});

Deno.test("an Info frame with another channel mode than the audio is still only a header", () => {
  const at = indexOf(cbr, "Info");
  const mono = overwrite(splice(cbr, INFO_BYTES, 0, new Uint8Array(15)), 3, [0xc4]);
  assertSameSamples(decodeChecked(splice(mono, at - 15, 15)).planes, decodeAll(cbr).planes);
});

Deno.test("FLAC frames with no header before them decode, with a warning", () => {
  const audio = decodeChecked(flac.subarray(indexOf(flac, "\xff\xf8", 42) + 100));
  assertSameSamples(audio.planes, slice(decodeAll(flac).planes, FRAMES - audio.frames));
  assert(audio.frames >= FRAMES - 4608);
  assert.match(audio.warnings.join(), /^damaged: the FLAC header is missing/);
});

Deno.test("a FLAC clip that was copied out of a longer file starts at its first frame", () => {
  const file = fixture("decode/flac-24-bit.flac");
  // The sync code, and then the codes for 256 frames at 48 kHz.
  const isHeader = (at: number) =>
    file[at] === 0xff && file[at + 1] === 0xf8 && file[at + 2] === 0x8a;
  const frameStart = (number: number) =>
    file.findIndex((_, at) => isHeader(at) && file[at + 4] === number);
  const clip = concat(file.subarray(0, frameStart(0)), file.subarray(frameStart(3), frameStart(7)));
  const audio = decodeChecked(clip);
  assertSameSamples(audio.planes, slice(decodeAll(file).planes, 3 * 256, 7 * 256));
  assert.deepEqual(audio.warnings, []);
});

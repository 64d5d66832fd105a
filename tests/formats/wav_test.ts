import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { borrowedInstances } from "../../dsp-wasm/core.ts";
import { wavHeader } from "../../formats/audio/wav_header.ts";
import { Audio, toBytes, wav } from "../../mod.ts";
import { rejectsWith } from "../support.ts";
import { chirps, interleaved, ragged } from "./signals.ts";

/** Walks a RIFF file, and checks that its chunks fill it exactly. */
function chunksOf(bytes: Uint8Array) {
  const file = Buffer.from(bytes);
  assert.equal(file.toString("latin1", 0, 4) + file.toString("latin1", 8, 12), "RIFFWAVE");
  assert.equal(file.readUInt32LE(4), file.length - 8);
  const chunks: Record<string, Buffer> = {};
  let at = 12;
  while (at < file.length) {
    const size = file.readUInt32LE(at + 4);
    chunks[file.toString("latin1", at, at + 4)] = file.subarray(at + 8, at + 8 + size);
    at += 8 + size + size % 2;
  }
  assert.equal(at, file.length);
  return chunks;
}

Deno.test("wav stores each depth as the format defines it", async () => {
  const audio = Audio.from(Float32Array.of(-1, 0.5, 0), 8000);
  const expected = [
    [8, 1, "00c080"],
    [16, 1, "008000400000"],
    [24, 1, "000080000040000000"],
    [32, 3, "000080bf0000003f00000000"],
    [64, 3, "000000000000f0bf000000000000e03f0000000000000000"],
  ] as const;
  for (const [bitDepth, tag, hex] of expected) {
    const chunks = chunksOf(await toBytes(wav(audio, { bitDepth })));
    assert.equal(chunks.data.toString("hex"), hex);
    assert.equal(chunks["fmt "].readUInt16LE(0), tag);
    assert.equal(chunks["fmt "].readUInt32LE(8), 1000 * bitDepth);
    assert.equal(chunks.fact?.readUInt32LE(0), tag === 3 ? 3 : undefined);
  }
});

Deno.test("wav names the speakers of more than two channels", async () => {
  for (const [channels, mask] of [[3, 0x7], [6, 0x3f], [9, 0]]) {
    const planes = chirps(7001, 48000, channels);
    const chunks = chunksOf(await toBytes(wav(ragged(planes, 48000), { bitDepth: 32 })));
    assert.equal(chunks["fmt "].readUInt16LE(0), 0xfffe);
    assert.equal(chunks["fmt "].readUInt32LE(20), mask);
    assert.equal(chunks["fmt "].toString("hex", 24), "0300000000001000800000aa00389b71");
    assert.deepEqual(new Float32Array(new Uint8Array(chunks.data).buffer), interleaved(planes));
  }
});

Deno.test("wav clips integers with one warning, however often it is read", async () => {
  const audio = Audio.from(Float32Array.of(2, -2, 1), 8000);
  const file = wav(audio);
  await toBytes(file);
  assert.equal(chunksOf(await toBytes(file)).data.toString("hex"), "ff7f0080ff7f");
  assert.equal(file.warnings!.length, 1);
  assert.match(file.warnings![0], /^clipped: 2 samples .* 6\.02 dB/);
  const floats = wav(audio, { bitDepth: 32 });
  await toBytes(floats);
  assert.deepEqual(floats.warnings, []);
});

Deno.test("wav of no frames is a header alone", async () => {
  assert.equal(chunksOf(await toBytes(wav(Audio.from(new Float32Array(), 8000)))).data.length, 0);
});

Deno.test("the header turns into RF64 when the file's size no longer fits 32 bits", () => {
  const format = { sampleRate: 8000, channels: 1, bits: 8, float: false };
  const { length } = wavHeader(format, undefined);
  const most = 2 ** 32 - 2 - (length - 8);
  assert.equal(Buffer.from(wavHeader(format, most)).toString("latin1", 0, 4), "RIFF");
  for (const frames of [most + 1, 2 ** 35 + 1]) {
    const header = Buffer.from(wavHeader(format, frames));
    assert.equal(header.length, length);
    assert.equal(header.toString("latin1", 0, 16), "RF64\xff\xff\xff\xffWAVEds64");
    const sizes = [20, 28, 36].map((at) => Number(header.readBigUInt64LE(at)));
    assert.deepEqual(sizes, [length - 8 + frames + 1, frames, frames]);
  }
});

Deno.test("wav checks its options at once, and frees the core when left early", async () => {
  const audio = ragged(chirps(9000, 8000, 1), 8000);
  await rejectsWith("invalid_option", /8, 16, 24/, () => wav(audio, { bitDepth: 12 as 16 }));
  await rejectsWith("invalid_option", /"bits"/, () => wav(audio, { bits: 8 } as object));
  await rejectsWith("invalid_option", /item\.audio/, () => wav({ audio } as never));
  let seen = 0;
  for await (const _ of wav(audio).chunks) if (++seen === 2) break;
  assert.equal(borrowedInstances(), 0);
});

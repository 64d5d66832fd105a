// What the tests of the decoder share.
import assert from "node:assert/strict";
import { type ByteSource, Decoder } from "../../dsp-wasm/decoder.ts";
import { chirp, random } from "../support.ts";

export const FIXTURES = new URL("../fixtures/", import.meta.url);

/** The bytes of a file below tests/fixtures. */
export function fixture(path: string) {
  return Deno.readFileSync(new URL(path, FIXTURES));
}

export function sourceOf(bytes: Uint8Array): ByteSource {
  return {
    size: bytes.length,
    readAt(position, into) {
      const part = bytes.subarray(position, position + into.length);
      into.set(part);
      return part.length;
    },
  };
}

/** Joins bytes, lists of bytes and Latin-1 text. */
export function concat(...parts: (Uint8Array | number[] | string)[]) {
  const arrays = parts.map((part) =>
    typeof part === "string" ? Uint8Array.from(part, (c) => c.charCodeAt(0)) : part
  );
  const joined = new Uint8Array(arrays.reduce((sum, part) => sum + part.length, 0));
  arrays.reduce((offset, part) => (joined.set(part, offset), offset + part.length), 0);
  return joined;
}

/** Seeded random bytes. */
export function noise(length: number, seed = 1) {
  const { between } = random(seed);
  return Uint8Array.from({ length }, () => between(0, 255));
}

/** Decodes from frame `skip` on, until the end or until there are at least `most` frames. */
export function decodeAll(bytes: Uint8Array, skip = 0, most = Infinity) {
  using decoder = new Decoder(sourceOf(bytes));
  if (skip > 0) decoder.skip(skip);
  const blocks = [];
  let frames = 0;
  for (let block; frames < most && (block = decoder.next()); frames += block[0].length) {
    assert(block[0].length > 0 && block.length === decoder.info.channels);
    blocks.push(block);
  }
  const planes = Array.from({ length: decoder.info.channels }, () => new Float32Array(frames));
  let offset = 0;
  for (const block of blocks) {
    block.forEach((plane, channel) => planes[channel].set(plane, offset));
    offset += block[0].length;
  }
  const warnings = decoder.takeWarnings();
  const codes = warnings.map((warning) => warning.split(":")[0]);
  return { ...decoder.info, planes, frames, warnings, codes };
}

export function scan(bytes: Uint8Array) {
  using decoder = new Decoder(sourceOf(bytes));
  return decoder.scan();
}

/** Asserts that two sets of planes are equal, sample for sample. */
export function assertSameSamples(actual: Float32Array[], expected: Float32Array[], note = "") {
  const lengths = (planes: Float32Array[]) => planes.map((plane) => plane.length);
  assert.deepEqual(lengths(actual), lengths(expected), `${note}: ${lengths(actual)} frames`);
  actual.forEach((plane, channel) => {
    const at = plane.findIndex((sample, frame) => sample !== expected[channel][frame]);
    assert.equal(at, -1, `${note}: channel ${channel} differs at frame ${at}`);
  });
}

export function slice(planes: Float32Array[], start: number, end?: number) {
  return planes.map((plane) => plane.subarray(start, end));
}

/** Decodes a file, and asserts that scanning it and seeking in it agree with that. */
export function decodeChecked(bytes: Uint8Array) {
  const whole = decodeAll(bytes);
  assert.equal(scan(bytes), whole.frames, "the scan");
  const { between } = random(bytes.length);
  const anywhere = Array.from({ length: 3 }, () => between(0, whole.frames));
  for (const start of [1, ...anywhere, whole.frames - 1, whole.frames, whole.frames + 1e6]) {
    const part = decodeAll(bytes, start, 1);
    assert.equal(part.frames > 0, start < whole.frames, `from frame ${start}`);
    const expected = slice(whole.planes, start, start + part.frames);
    assertSameSamples(part.planes, expected, `from frame ${start}`);
  }
  return whole;
}

/** The ratio of `expected` to its difference from `actual`, in decibels. */
export function snr(actual: Float32Array, expected: Float32Array) {
  let signal = 0, error = 0;
  for (let i = 0; i < expected.length; i++) {
    signal += expected[i] ** 2;
    error += (actual[i] - expected[i]) ** 2;
  }
  return 10 * Math.log10(signal / error);
}

/** The worst channel's ratio to the fixtures' signal over `from..to`, at a delay of `lag`. */
export function chirpSnr(
  { planes, sampleRate }: { planes: Float32Array[]; sampleRate: number },
  from: number,
  to: number,
  lag = 0,
) {
  return Math.min(
    ...planes.map((plane, channel) =>
      snr(plane.subarray(from + lag), chirp(to, sampleRate, channel).subarray(from))
    ),
  );
}

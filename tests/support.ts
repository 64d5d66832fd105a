// What many tests share.
import assert from "node:assert/strict";
import { WavemillError } from "../mod.ts";

/** A seeded source of numbers in [0, 1), with `between` for whole numbers, both ends included. */
export function random(seed: number) {
  let state = seed >>> 0;
  const next = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return ((Math.imul(state ^ (state >>> 15), 0x2c1b3c6d) >>> 0) >>> 4) / 2 ** 28;
  };
  const between = (low: number, high: number) => low + Math.floor(next() * (high - low + 1));
  return Object.assign(next, { between });
}

/** The signal in every fixture: a rising tone that starts at another pitch in each channel. */
export function chirp(frames: number, sampleRate: number, channel = 0) {
  return Float32Array.from({ length: frames }, (_, frame) => {
    const t = frame / sampleRate;
    return 0.5 * Math.sin(2 * Math.PI * ((300 + 170 * channel) * t + 600 * t * t));
  });
}

/** The largest difference between two arrays of one length; NaN if either holds one. */
export function maxError(actual: ArrayLike<number>, expected: ArrayLike<number>) {
  assert.equal(actual.length, expected.length, "lengths differ");
  let most = 0;
  for (let i = 0; i < actual.length; i++) most = Math.max(most, Math.abs(actual[i] - expected[i]));
  return most;
}

/** A folder that is removed at the end of the block: `using dir = tempDir()`. */
export function tempDir() {
  const path = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "wavemill-test-" }));
  return { path, [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }) };
}

/** Asserts that `action` throws, or rejects with, a `WavemillError` of this code. */
export async function rejectsWith(code: string, message: RegExp, action: () => unknown) {
  await assert.rejects(async () => await action(), (error) => {
    assert(error instanceof WavemillError, `not a WavemillError: ${error}`);
    assert.equal(error.code, code, error.message);
    assert.match(error.message, message);
    return true;
  });
}

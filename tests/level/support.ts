// What the tests of level steps share.
import assert from "node:assert/strict";
import { type Audio, type AudioItem, items, stats, type Step } from "../../mod.ts";

/** The result of one step on one piece of audio. */
export async function resultOf<T extends AudioItem>(audio: Audio, step: Step<AudioItem, T>) {
  const [result] = await Array.fromAsync(items([{ key: "a", audio }]).pipeThrough(step));
  return result;
}

/** The item that one step makes of the audio. */
export async function through<T extends AudioItem>(audio: Audio, step: Step<AudioItem, T>) {
  const result = await resultOf(audio, step);
  assert.equal(result.status, "ok", JSON.stringify(result));
  return result as T;
}

export async function statsOf(audio: Audio) {
  return (await through(audio, stats())).stats;
}

/** A 1 kHz sine in parts, each given as its peak in dBFS and its seconds. */
export function sine(sampleRate: number, ...parts: [number, number][]) {
  const ends = parts.map((_, last) =>
    parts.slice(0, last + 1).reduce((sum, part) => sum + part[1], 0)
  );
  const samples = new Float32Array(Math.round(ends.at(-1)! * sampleRate));
  let frame = 0;
  parts.forEach(([decibels], index) => {
    const peak = 10 ** (decibels / 20);
    for (; frame < ends[index] * sampleRate; frame++) {
      samples[frame] = peak * Math.sin(2 * Math.PI * 1000 * frame / sampleRate);
    }
  });
  return samples;
}

export function assertNear(actual: number | null, expected: number, most: number, what = "") {
  assert(
    actual !== null && Math.abs(actual - expected) <= most,
    `${what} ${actual}, not ${expected}`,
  );
}

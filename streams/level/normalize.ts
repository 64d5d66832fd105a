import { Audio } from "../../base/audio.ts";
import { checkKeys, checkNumber, invalidOption } from "../../base/check.ts";
import { measureGain, measurePeak, scaleBlocks } from "../../dsp-wasm/level.ts";
import { abortable } from "../abortable.ts";
import { type AudioItem, warn } from "../item.ts";
import { type Step, step } from "../step.ts";

/**
 * The level that {@linkcode normalize} sets: `"peak"` for a peak of 1, a `peak` in dBFS from -200
 * to 0, or an integrated loudness in `lufs`, above -70 and up to 0.
 */
export type NormalizeTarget =
  | "peak"
  | { readonly peak: number; readonly lufs?: never }
  | { readonly lufs: number; readonly peak?: never };

/** Finds a level `from` that is to become `to`, unless the audio is too quiet to have one. */
type Measure = (audio: Audio, item: AudioItem) => Promise<{ from: number; to: number } | undefined>;

/** The smallest normal float32. Below it, librosa too leaves audio as it is. */
const SMALLEST_PEAK = 2 ** -126;

/**
 * Scales the audio to a peak, or to a loudness by ITU-R BS.1770-4, with one gain for all channels.
 * Silence is left as it is, with a warning. Nothing is limited, so a loudness can put peaks over 1.
 *
 * The audio is read once here, and again by the next reader. `buffer()` in front trades memory for
 * that second pass.
 *
 * @example
 * ```ts
 * import { Audio, items, normalize } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const audio = Audio.from(Float32Array.of(0.1, -0.2), 8000);
 * const results = items([{ key: "a", audio }]).pipeThrough(normalize("peak"));
 * const [result] = await Array.fromAsync(results);
 * assert(result.status === "ok");
 * assert.deepEqual(await result.audio.collect(), [Float32Array.of(0.5, -1)]);
 * ```
 */
export function normalize<T extends AudioItem>(target: NormalizeTarget): Step<T, T> {
  const measure = measureFor(target === "peak" ? { peak: 0 } : target);
  return step("normalize", async (item: T, signal) => {
    const { audio } = item;
    const scale = await measure(abortable(audio, signal), item);
    if (scale === undefined) {
      warn(item, "silent: the audio is too quiet to measure, so its level was not changed");
      return item;
    }
    const { sampleRate, channels, frames } = audio;
    const blocks = (): ReturnType<Audio["blocks"]> => scaleBlocks(audio, scale.from, scale.to);
    const scaled = new Audio({ stage: "normalize", sampleRate, channels, frames, blocks });
    return { ...item, audio: scaled };
  });
}

function measureFor(target: Exclude<NormalizeTarget, "peak">): Measure {
  const isObject = typeof target === "object" && target !== null;
  if (isObject) checkKeys("normalize", target, ["peak", "lufs"]);
  if (!isObject || (target.peak === undefined) === (target.lufs === undefined)) {
    throw invalidOption('normalize takes one of "peak", { peak: dBFS } and { lufs: LUFS }');
  }
  return target.peak !== undefined
    ? toPeak(checkNumber("the peak, in dBFS,", target.peak, { min: -200, max: 0 }))
    : toLoudness(checkNumber("the loudness, in LUFS,", target.lufs, { above: -70, max: 0 }));
}

function toPeak(decibels: number): Measure {
  return async (audio) => {
    const peak = await measurePeak(audio);
    return peak < SMALLEST_PEAK ? undefined : { from: peak, to: 10 ** (decibels / 20) };
  };
}

function toLoudness(lufs: number): Measure {
  return async (audio, item) => {
    const { gain, short } = await measureGain(audio, lufs);
    if (gain === undefined) return undefined;
    if (short) {
      warn(item, "too_short: loudness needs 400 ms, so the whole clip was measured as one block");
    }
    return { from: 1, to: 10 ** (gain / 20) };
  };
}

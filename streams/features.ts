import { abortable } from "./abortable.ts";
import { extract, type Extracted } from "./features/extract.ts";
import { checkFeatures, type Feature } from "./features/feature.ts";
import { type AudioItem, warn } from "./item.ts";
import { type Step, step } from "./step.ts";

/**
 * Computes all the named features in one pass over the audio, and adds them as `features`, beside
 * any that the item has already. They are held in memory; `segment` in front bounds that.
 *
 * @example
 * ```ts
 * import { Audio, features, items, mel } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const [result] = await Array.fromAsync(
 *   items([{ key: "second", audio: Audio.from(new Float32Array(22050), 22050) }])
 *     .pipeThrough(features({ mel: mel({ nMels: 64 }) })),
 * );
 * assert.deepEqual(result.status === "ok" && result.features.mel.shape, [64, 44]);
 * ```
 */
export function features<T extends AudioItem, F extends Record<string, Feature>>(
  wanted: F,
): Step<T, T & { readonly features: Extracted<F> }> {
  checkFeatures(wanted);
  return step("features", async (item: T & { features?: object }, signal) => {
    const report = (warning: string): void => warn(item, warning);
    const made = await extract(abortable(item.audio, signal), wanted, { warn: report });
    return { ...item, features: { ...item.features, ...made } };
  });
}

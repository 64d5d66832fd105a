import { checkInteger, checkKeys, checkNumber } from "../../base/check.ts";
import { defineFeature, type Feature } from "./feature.ts";
import { FRAME_SIZES, type FrameOptions, plainFraming } from "./framing.ts";

/** Options of {@linkcode zeroCrossingRate}. */
export interface ZeroCrossingRateOptions extends Omit<FrameOptions, "padMode"> {
  /**
   * Samples in a frame.
   *
   * @default {2048}
   */
  frameLength?: number;
  /**
   * Samples this close to zero count as zero, and zero counts as positive.
   *
   * @default {1e-10}
   */
  threshold?: number;
}

/**
 * Changes of sign for each sample of a frame, as `librosa.feature.zero_crossing_rate`: `[1,
 * frames]`. The padding repeats the first and the last sample.
 *
 * @example
 * ```ts
 * import { Audio, extract, zeroCrossingRate } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const tone = new Float32Array(22050).map((_, n) => Math.sin(2 * Math.PI * 441 * n / 22050));
 * const rates = await extract(Audio.from(tone, 22050), zeroCrossingRate());
 * assert.equal(rates.data[20].toFixed(2), "0.04");
 * ```
 */
export function zeroCrossingRate(options: ZeroCrossingRateOptions = {}): Feature<"float32"> {
  checkKeys("zeroCrossingRate", options, ["frameLength", "hopLength", "center", "threshold"]);
  const { frameLength = 2048, threshold = 1e-10 } = options;
  checkInteger("frameLength", frameLength, FRAME_SIZES);
  checkNumber("threshold", threshold, { min: 0 });
  const framing = plainFraming(frameLength, { ...options, padMode: "edge" });
  return defineFeature("zeroCrossingRate", "float32", {
    plan: () => ({ framing, kernel: (wasm) => wasm.FeatureKernel.zeroCrossingRate(threshold) }),
  });
}

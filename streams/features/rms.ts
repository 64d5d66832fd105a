import { checkInteger, checkKeys } from "../../base/check.ts";
import { defineFeature, type Feature } from "./feature.ts";
import { FRAME_KEYS, FRAME_SIZES, type FrameOptions, plainFraming } from "./framing.ts";

/** Options of {@linkcode rms}. */
export interface RmsOptions extends FrameOptions {
  /**
   * Samples in a frame.
   *
   * @default {2048}
   */
  frameLength?: number;
}

/**
 * The root mean square of each frame, as `librosa.feature.rms`: `[1, frames]`.
 *
 * @example
 * ```ts
 * import { Audio, extract, rms } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const levels = await extract(Audio.from(new Float32Array(8000).fill(-0.5), 8000), rms());
 * assert.equal(levels.data[8], 0.5);
 * ```
 */
export function rms(options: RmsOptions = {}): Feature<"float32"> {
  checkKeys("rms", options, ["frameLength", ...FRAME_KEYS]);
  const { frameLength = 2048 } = options;
  const framing = plainFraming(checkInteger("frameLength", frameLength, FRAME_SIZES), options);
  return defineFeature("rms", "float32", {
    plan: () => ({ framing, kernel: (wasm) => wasm.FeatureKernel.rms() }),
  });
}

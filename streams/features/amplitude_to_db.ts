import type { Tensor } from "../../base/tensor.ts";
import { type DecibelOptions, toDecibels } from "./decibels.ts";

/**
 * Turns amplitudes, real or complex, into decibels, `20 * log10(|amplitude| / ref)`, as
 * `librosa.amplitude_to_db`.
 *
 * @example
 * ```ts
 * import { amplitudeToDb } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const amplitudes = { dtype: "float32", shape: [2], data: Float32Array.of(1, 0) } as const;
 * assert.deepEqual(amplitudeToDb(amplitudes, { topDb: 60 }).data, Float32Array.of(0, -60));
 * ```
 */
export function amplitudeToDb(
  amplitudes: Tensor<"float32" | "complex64">,
  options: DecibelOptions = {},
): Tensor<"float32"> {
  return toDecibels("amplitudeToDb", amplitudes, options);
}

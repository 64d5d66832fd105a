import type { Tensor } from "../../base/tensor.ts";
import { type DecibelOptions, toDecibels } from "./decibels.ts";

/**
 * Turns powers into decibels, `10 * log10(power / ref)`, as `librosa.power_to_db`.
 *
 * @example
 * ```ts
 * import { powerToDb } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const powers = { dtype: "float32", shape: [2], data: Float32Array.of(100, 0) } as const;
 * assert.deepEqual(powerToDb(powers, { ref: "max" }).data, Float32Array.of(0, -80));
 * ```
 */
export function powerToDb(
  powers: Tensor<"float32">,
  options: DecibelOptions = {},
): Tensor<"float32"> {
  return toDecibels("powerToDb", powers, options);
}

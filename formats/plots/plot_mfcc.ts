import { checkKeys } from "../../base/check.ts";
import type { Encoded } from "../../base/content.ts";
import type { Tensor } from "../../base/tensor.ts";
import { deferred } from "./deferred.ts";
import { matricesOf } from "./matrices.ts";
import {
  checkFramePicture,
  checkRange,
  FRAME_PLOT_KEYS,
  type FramePlotOptions,
} from "./options.ts";

/** Options of {@linkcode plotMfcc}. */
export interface PlotMfccOptions extends FramePlotOptions {
  /** The values at the ends of the colour bar. By default, the least and the greatest. */
  range?: readonly [low: number, high: number];
}

/**
 * Draws MFCCs as a PNG: blue below zero and red above. The tensor is float32, of shape
 * `(coefficients, frames)`, or `(channels, coefficients, frames)` for one panel a channel.
 *
 * @example
 * ```ts
 * import { plotMfcc, toBytes } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const data = Float32Array.from({ length: 13 * 100 }, (_, index) => 50 * Math.sin(index / 9));
 * const picture = plotMfcc({ dtype: "float32", shape: [13, 100], data }, { sampleRate: 22050 });
 * assert.equal(new TextDecoder().decode((await toBytes(picture)).subarray(1, 4)), "PNG");
 * ```
 */
export function plotMfcc(tensor: Tensor, options: PlotMfccOptions): Encoded {
  checkKeys("plotMfcc", options ?? {}, ["range", ...FRAME_PLOT_KEYS]);
  const matrices = matricesOf(tensor, ["float32"], 2);
  const picture = checkFramePicture(options ?? {}, matrices.channels);
  const look = { rowsLabel: "Coefficient", label: "", range: checkRange(options.range) };
  return deferred((renderer, warn) =>
    renderer.drawFeatureMap(picture, matrices, { ...look, diverging: true }, warn)
  );
}

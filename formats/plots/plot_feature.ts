import { checkKeys, invalidOption } from "../../base/check.ts";
import type { Encoded } from "../../base/content.ts";
import type { Tensor } from "../../base/tensor.ts";
import { deferred } from "./deferred.ts";
import { matricesOf } from "./matrices.ts";
import {
  checkFramePicture,
  checkRange,
  checkText,
  FRAME_PLOT_KEYS,
  type FramePlotOptions,
} from "./options.ts";

/** Options of {@linkcode plotFeature}. */
export interface PlotFeatureOptions extends FramePlotOptions {
  /**
   * What the values are, such as `"Centroid (Hz)"`. It is written along the vertical axis of a
   * curve, or along the colour bar of a heat map.
   *
   * @default {""}
   */
  label?: string;
  /**
   * The names of a heat map's rows, from the bottom; or `"chroma"` for the names of the notes from
   * C. By default the rows are numbered.
   */
  rowLabels?: readonly string[] | "chroma";
  /** The values at the ends of the vertical axis or the colour bar. By default, all are shown. */
  range?: readonly [low: number, high: number];
}

const NOTES = ["C", "C♯", "D", "D♯", "E", "F", "F♯", "G", "G♯", "A", "A♯", "B"];

/**
 * Draws any feature as a PNG: a curve if it has one row, and a heat map if it has several. The
 * tensor is float32, of shape `(frames)`, `(rows, frames)`, or `(channels, rows, frames)` for one
 * panel a channel. A heat map with values on both sides of zero is blue below it and red above.
 *
 * @example
 * ```ts
 * import { plotFeature, toBytes } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const data = Float32Array.of(0.01, 0.2, 0.3, 0.1, 0.02);
 * const picture = plotFeature({ dtype: "float32", shape: [1, 5], data }, {
 *   sampleRate: 22050,
 *   label: "RMS",
 * });
 * assert.equal(new TextDecoder().decode((await toBytes(picture)).subarray(1, 4)), "PNG");
 * ```
 */
export function plotFeature(tensor: Tensor, options: PlotFeatureOptions): Encoded {
  checkKeys("plotFeature", options ?? {}, ["label", "rowLabels", "range", ...FRAME_PLOT_KEYS]);
  const matrices = matricesOf(tensor, ["float32"], 1);
  const picture = checkFramePicture(options ?? {}, matrices.channels);
  const look = {
    label: checkText("label", options.label ?? ""),
    range: checkRange(options.range),
    ...nameRows(options.rowLabels, matrices.rows),
  };
  return deferred((renderer, warn) =>
    matrices.rows === 1
      ? renderer.drawFeatureCurve(picture, matrices, look, warn)
      : renderer.drawFeatureMap(picture, matrices, look, warn)
  );
}

function nameRows(
  names: PlotFeatureOptions["rowLabels"],
  rows: number,
): { rowsLabel: string; rowNames?: string[] } {
  if (names === undefined) return { rowsLabel: "Row" };
  if (names === "chroma") {
    // Where a semitone has several rows, only the one that is in tune has a name.
    const note = (_: unknown, row: number): string => NOTES[row * NOTES.length / rows] ?? "";
    return { rowsLabel: "Pitch class", rowNames: Array.from({ length: rows }, note) };
  }
  if (!Array.isArray(names) || names.length !== rows) {
    throw invalidOption(`rowLabels must be "chroma", or ${rows} names, one for each row`);
  }
  return { rowsLabel: "", rowNames: Array.from(names, (name) => checkText("a row label", name)) };
}

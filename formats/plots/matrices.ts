import { checkChoice, invalidOption } from "../../base/check.ts";
import type { Tensor } from "../../base/tensor.ts";

/** A tensor seen as one matrix for each channel. */
export interface Matrices {
  channels: number;
  rows: number;
  frames: number;
  complex: boolean;
  /** The floats of one channel, row after row. */
  channel(index: number): Float32Array;
}

/** Checks a tensor of shape `(frames)`, `(rows, frames)` or `(channels, rows, frames)`. */
export function matricesOf(
  tensor: Tensor,
  dtypes: readonly ("float32" | "complex64")[],
  leastAxes: 1 | 2,
): Matrices {
  const complex = checkChoice("the tensor's dtype", tensor?.dtype, dtypes) === "complex64";
  const { shape = [], data } = tensor;
  const [channels, rows, frames] = [1, 1, ...shape].slice(-3);
  const counts = shape.every((length) => Number.isSafeInteger(length) && length >= 0);
  if (shape.length < leastAxes || shape.length > 3 || !counts || channels < 1 || rows < 1) {
    throw invalidOption(
      "the tensor's shape must be (rows, frames) or (channels, rows, frames), " +
        `with at least one row, not (${shape.join(", ")})`,
    );
  }
  const size = rows * frames * (complex ? 2 : 1);
  if (!(data instanceof Float32Array) || data.length !== channels * size) {
    throw invalidOption(
      `a ${tensor.dtype} tensor of shape (${shape.join(", ")}) ` +
        `needs a Float32Array of ${channels * size} floats as its data`,
    );
  }
  const channel = (index: number): Float32Array => data.subarray(index * size, (index + 1) * size);
  return { channels, rows, frames, complex, channel };
}

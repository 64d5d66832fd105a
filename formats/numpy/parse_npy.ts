import { Buffer } from "node:buffer";
import { WavemillError } from "../../base/error.ts";
import { MAX_TENSOR_BYTES } from "../../base/limits.ts";
import type { Tensor } from "../../base/tensor.ts";
import { checkBytes } from "../bytes.ts";
import { DTYPES, sizeOf } from "../tensors.ts";
import { invalidNpy, parseHeader } from "./parse_header.ts";

/**
 * Reads a `.npy` file of numbers or booleans into a new tensor, in C order whatever the order and
 * byte order of the file. Pickled objects, records and strings are refused, as is a file whose size
 * does not match its shape.
 *
 * @example
 * ```ts
 * import { npy, parseNpy, toBytes } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const tensor = { dtype: "float16", shape: [1, 2], data: Float16Array.of(0.5, -2) } as const;
 * assert.deepEqual(parseNpy(await toBytes(npy(tensor))), tensor);
 * ```
 */
export function parseNpy(bytes: Uint8Array): Tensor {
  checkBytes("parseNpy", bytes);
  const { dtype, shape, bigEndian, fortran, end } = parseHeader(bytes);
  const { array, parts } = DTYPES[dtype];
  const valueBytes = array.BYTES_PER_ELEMENT * parts;
  const stored = bytes.subarray(end);
  checkSize(stored.length, sizeOf(shape) * valueBytes, `${dtype} of shape (${shape.join(", ")})`);

  const copy = new Uint8Array(stored).buffer;
  const buffer = fortran && stored.length > 0 ? toCOrder(copy, shape, valueBytes) : copy;
  if (bigEndian) swapBytes(Buffer.from(buffer), array.BYTES_PER_ELEMENT);
  return { dtype, shape, data: new array(buffer) };
}

function checkSize(found: number, stated: number, contents: string): void {
  if (found !== stated) {
    const cause = found < stated ? "it is cut short or damaged" : "it is damaged or holds several";
    throw invalidNpy(
      `this .npy file states one array, ${contents}, which takes ${stated} bytes, ` +
        `but has ${found}; ${cause}`,
    );
  }
  if (found > MAX_TENSOR_BYTES) {
    const limit = `${MAX_TENSOR_BYTES / 2 ** 30} GiB`;
    throw new WavemillError("limit_exceeded", `this array is over ${limit}; save it in parts`);
  }
}

function swapBytes(buffer: Buffer, width: number): void {
  if (width === 2) buffer.swap16();
  if (width === 4) buffer.swap32();
  if (width === 8) buffer.swap64();
}

/** Values move as integers, so that every bit of a NaN survives. */
function toCOrder(buffer: ArrayBuffer, shape: number[], valueBytes: number): ArrayBuffer {
  const Words = valueBytes === 1 ? Uint8Array : valueBytes === 2 ? Uint16Array : Uint32Array;
  const source = new Words(buffer);
  const target = new Words(source.length);
  const words = valueBytes / Words.BYTES_PER_ELEMENT;
  const axes = shape.filter((length) => length > 1);
  if (axes.length < 2) return buffer;

  let next = 0;
  const copyAxis = (axis: number, start: number, stride: number): void => {
    const end = start + stride * axes[axis];
    for (let at = start; at < end; at += stride) {
      if (axis < axes.length - 1) copyAxis(axis + 1, at, stride * axes[axis]);
      else for (let word = 0; word < words; word++) target[next++] = source[at + word];
    }
  };
  copyAxis(0, 0, words);
  return target.buffer;
}

// What the formats need to know about tensors.
import { invalidOption } from "../base/check.ts";
import type { Dtype, Tensor, TensorData } from "../base/tensor.ts";

interface Layout<D extends Dtype> {
  /** NumPy's kind and size in bytes. */
  code: string;
  array: { new (buffer: ArrayBuffer): TensorData[D]; BYTES_PER_ELEMENT: number; name: string };
  /** Array elements to a value. */
  parts: 1 | 2;
}

export const DTYPES: { [D in Dtype]: Layout<D> } = {
  bool: { code: "b1", array: Uint8Array, parts: 1 },
  int8: { code: "i1", array: Int8Array, parts: 1 },
  uint8: { code: "u1", array: Uint8Array, parts: 1 },
  int16: { code: "i2", array: Int16Array, parts: 1 },
  uint16: { code: "u2", array: Uint16Array, parts: 1 },
  int32: { code: "i4", array: Int32Array, parts: 1 },
  uint32: { code: "u4", array: Uint32Array, parts: 1 },
  int64: { code: "i8", array: BigInt64Array, parts: 1 },
  uint64: { code: "u8", array: BigUint64Array, parts: 1 },
  float16: { code: "f2", array: Float16Array, parts: 1 },
  float32: { code: "f4", array: Float32Array, parts: 1 },
  float64: { code: "f8", array: Float64Array, parts: 1 },
  complex64: { code: "c8", array: Float32Array, parts: 2 },
  complex128: { code: "c16", array: Float64Array, parts: 2 },
};

/** NumPy's own limit. */
export const MAX_AXES = 64;

/** The number of values in a tensor of this shape. */
export function sizeOf(shape: readonly number[]): number {
  return shape.includes(0) ? 0 : shape.reduce((size, length) => size * length, 1);
}

/** Whether `value` is meant as a tensor; {@linkcode checkTensor} says if it is a sound one. */
export function isTensor(value: unknown): value is Tensor {
  return typeof value === "object" && value !== null && "dtype" in value && "shape" in value &&
    "data" in value && ArrayBuffer.isView(value.data);
}

/** Returns `value` if it is a tensor whose dtype, shape and data agree. */
export function checkTensor(name: string, value: unknown): Tensor {
  if (!isTensor(value)) {
    const hint = value instanceof Promise ? "; it is a promise, so await it" : "";
    throw invalidOption(`${name} must be a tensor: { dtype, shape, data: a typed array }${hint}`);
  }
  const { dtype, shape, data } = value;
  if (!Object.hasOwn(DTYPES, dtype)) {
    const known = Object.keys(DTYPES).join(", ");
    throw invalidOption(`the dtype of ${name} must be one of ${known}, not ${dtype}`);
  }
  const isLength = (length: number): boolean => Number.isSafeInteger(length) && length >= 0;
  if (!Array.isArray(shape) || shape.length > MAX_AXES || !shape.every(isLength)) {
    throw invalidOption(`the shape of ${name} must list at most ${MAX_AXES} lengths of 0 or more`);
  }
  const { array, parts } = DTYPES[dtype];
  const needed = sizeOf(shape) * parts;
  if (data instanceof array && data.length === needed) return value;
  throw invalidOption(
    `${name} is ${dtype} of shape [${shape.join(", ")}], so its data must be ` +
      `${array.name}(${needed}), not ${data.constructor.name}(${data.length})`,
  );
}

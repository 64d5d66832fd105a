// What the functions on tensors share.
import { WavemillError } from "../../base/error.ts";
import { checkHeldBytes } from "../../base/limits.ts";
import type { Tensor } from "../../base/tensor.ts";
import { mapElements } from "../../dsp-wasm/features_tensors.ts";

type Floats = "float32" | "complex64";

const FLOATS_EACH = { float32: 1, complex64: 2 } as const;

export function invalidTensor(message: string): WavemillError {
  return new WavemillError("invalid_tensor", message);
}

export function elementsIn(shape: readonly number[]): number {
  return shape.reduce((count, length) => count * length, 1);
}

/** Refuses a tensor of another dtype, or one whose data does not fit its shape. */
export function checkTensor(owner: string, tensor: Tensor<Floats>, ...dtypes: Floats[]): void {
  if (!dtypes.includes(tensor?.dtype)) {
    const found = tensor?.dtype ?? "something else";
    const advice = found === "complex64" ? "; take its magnitude first, with magphase()" : "";
    throw invalidTensor(`${owner} needs a ${dtypes.join(" or ")} tensor, not ${found}${advice}`);
  }
  const { dtype, shape, data } = tensor;
  const isShape = Array.isArray(shape) && shape.every((n) => Number.isInteger(n) && n >= 0);
  if (isShape && data instanceof Float32Array) {
    if (data.length === elementsIn(shape) * FLOATS_EACH[dtype]) return;
  }
  throw invalidTensor(
    `${owner} was given a ${dtype} tensor whose data is not a Float32Array that fits [${shape}]`,
  );
}

/** Runs one of the core's element-wise operations on checked tensors of one shape, or numbers. */
export function elementwise<D extends Floats>(
  owner: string,
  operands: readonly [Tensor<Floats>, ...(Tensor<Floats> | number)[]],
  dtype: D,
  operate: Parameters<typeof mapElements>[2],
): Tensor<D> {
  const { shape } = operands[0];
  const values = operands.map((operand) => {
    if (typeof operand === "number") return operand;
    if (String(operand.shape) === String(shape)) return operand.data;
    throw invalidTensor(
      `${owner} needs tensors of one shape, not [${shape}] and [${operand.shape}]`,
    );
  });
  const size = { count: elementsIn(shape), width: FLOATS_EACH[dtype] };
  checkHeldBytes(
    `the result of ${owner}`,
    size.count * size.width * Float32Array.BYTES_PER_ELEMENT,
  );
  return { dtype, shape, data: mapElements(values, size, operate) };
}

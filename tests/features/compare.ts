// Calls wavemill by the names of tests/fixtures/features/reference.py, and reads what that wrote.
import assert from "node:assert/strict";
import * as wavemill from "../../mod.ts";
import { Audio, type Feature, type Tensor } from "../../mod.ts";
import { maxError } from "../support.ts";

export type Floats = Tensor<"float32" | "complex64">;

export interface Place {
  dtype: Floats["dtype"];
  shape: number[];
  offset: number;
}

export function tensorAt(bytes: Uint8Array, { dtype, shape, offset }: Place): Floats {
  const length = shape.reduce((a, b) => a * b, dtype === "complex64" ? 2 : 1);
  return { dtype, shape, data: new Float32Array(bytes.buffer, bytes.byteOffset + offset, length) };
}

export function audioOf({ shape, data }: Floats, sampleRate: number) {
  if (shape.length === 1) return Audio.from(data, sampleRate);
  const plane = (_: unknown, c: number) => data.subarray(c * shape[1], (c + 1) * shape[1]);
  return Audio.from(Array.from({ length: shape[0] }, plane), sampleRate);
}

const byName = wavemill as unknown as Record<string, (...args: unknown[]) => unknown>;

export function featureOf(name: string, options: object = {}) {
  return byName[name](options) as Feature<Floats["dtype"]>;
}

/** The largest difference, as a share of the largest expected value. */
export function errorOfPeak(actual: Floats, expected: Floats) {
  assert.deepEqual([actual.dtype, actual.shape], [expected.dtype, expected.shape]);
  const peak = expected.data.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
  const error = maxError(actual.data, expected.data);
  return error === 0 ? 0 : error / peak;
}

/** Calls a function on tensors, and gives its result as one tensor. */
export async function applied(name: string, inputs: Floats[], options: object): Promise<Floats> {
  if (name === "magnitude" || name === "phase") {
    return wavemill.magphase(inputs[0] as Tensor<"complex64">, options)[name];
  }
  if (name !== "istft") return byName[name](...inputs, options) as Floats;
  const planes = await wavemill.istft(inputs[0] as Tensor<"complex64">, 8000, options).collect();
  const { length } = planes[0];
  const data = new Float32Array(planes.length * length);
  planes.forEach((plane, channel) => data.set(plane, channel * length));
  return { dtype: "float32", shape: [...inputs[0].shape.slice(0, -2), length], data };
}

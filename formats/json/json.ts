import { Audio } from "../../base/audio.ts";
import { invalidOption } from "../../base/check.ts";
import type { Encoded } from "../../base/content.ts";
import { messageOf, WavemillError } from "../../base/error.ts";
import type { Tensor } from "../../base/tensor.ts";
import { checkTensor, DTYPES, isTensor } from "../tensors.ts";

/** At 25 characters a value, this many stay below the longest string that V8 makes. */
const MAX_ARRAY_VALUES = 2 ** 24;

/** In every runtime that this runs on, but not yet in TypeScript's types. */
const { rawJSON } = JSON as JSON & { rawJSON(text: string): unknown };

/**
 * Encodes a value as one line of JSON, as `JSON.stringify` does, but for these:
 *
 * - A tensor becomes nested lists, as from NumPy's `tolist`. A complex number is a pair.
 * - A typed array or a `Set` becomes a list, and a `Map` an object.
 * - A bigint becomes an integer with all of its digits.
 * - NaN and the infinities, which JSON lacks, become `null` with a warning.
 *
 * @example
 * ```ts
 * import { json, toBytes } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const rms = { dtype: "float32", shape: [1, 2], data: Float32Array.of(0.5, 1) };
 * const text = new TextDecoder().decode(await toBytes(json({ id: 7n, rms })));
 * assert.equal(text, '{"id":7,"rms":[[0.5,1]]}\n');
 * ```
 */
export function json(value: unknown): Encoded {
  let nonFinite = 0;
  let arrayValues = 0;
  const spend = (values: number): void => {
    if ((arrayValues += values) <= MAX_ARRAY_VALUES) return;
    throw new WavemillError(
      "limit_exceeded",
      `JSON is written with at most ${MAX_ARRAY_VALUES} values of arrays; use npy() or npz()`,
    );
  };

  function scalar(value: unknown): unknown {
    if (typeof value === "number" && !Number.isFinite(value)) nonFinite++;
    return typeof value === "bigint" ? rawJSON(String(value)) : value;
  }

  function replace(this: Record<string, unknown>, key: string, value: unknown): unknown {
    if (typeof value !== "object") return scalar(value);
    // A Buffer has been through its own toJSON by now.
    const original = this[key];
    if (ArrayBuffer.isView(original) && "length" in original) {
      spend(original.length as number);
      return Array.from(original as Uint8Array);
    }
    if (isTensor(value)) return scalar(nested(checkTensor("a tensor", value), spend));
    if (value instanceof Set) return [...value];
    if (value instanceof Map) return Object.fromEntries(value);
    if (value instanceof Audio) throw unwritable("it holds audio; pick the members to write");
    if (value instanceof Promise) throw unwritable("it holds a promise; await that first");
    return value;
  }

  let text: string | undefined;
  try {
    text = JSON.stringify(value, replace);
  } catch (error) {
    throw error instanceof WavemillError ? error : unwritable(messageOf(error).split("\n")[0]);
  }
  if (text === undefined) throw unwritable(`its type is ${typeof value}`);
  const warnings = nonFinite === 0 ? [] : [
    `non_finite: JSON has no NaN or infinity, so null stands for ${nonFinite} of the values`,
  ];
  return { chunks: [new TextEncoder().encode(text + "\n")], warnings };
}

function nested({ dtype, shape, data }: Tensor, spend: (values: number) => void): unknown {
  const axes = DTYPES[dtype].parts === 2 ? [...shape, 2] : shape;
  // An empty tensor still has a list for each index of the axes before its zero.
  const filled = axes.includes(0) ? axes.slice(0, axes.indexOf(0)) : axes;
  spend(filled.reduce((size, length) => size * length, 1));
  let next = 0;
  const build = (axis: number): unknown => {
    if (axis < axes.length) return Array.from({ length: axes[axis] }, () => build(axis + 1));
    return dtype === "bool" ? data[next++] !== 0 : data[next++];
  };
  return build(0);
}

function unwritable(reason: string): WavemillError {
  return invalidOption(`this value cannot be written as JSON: ${reason}`);
}

import assert from "node:assert/strict";
import { npy, toBytes } from "../../mod.ts";
import { rejectsWith } from "../support.ts";
import { chirps, interleaved, ragged } from "./signals.ts";

const headerOf = (bytes: Uint8Array) => new TextDecoder().decode(bytes.subarray(10, 128)).trim();

Deno.test("npy writes only the part of a buffer that a tensor views", async () => {
  const data = Int16Array.of(9, 1, 2, 9).subarray(1, 3);
  const bytes = await toBytes(npy({ dtype: "int16", shape: [2], data }));
  assert.equal(headerOf(bytes), "{'descr': '<i2', 'fortran_order': False, 'shape': (2,), }");
  assert.deepEqual([...bytes.subarray(128)], [1, 0, 2, 0]);
});

Deno.test("npy streams audio as (channels, frames)", async () => {
  for (const [channels, order] of [[1, "False"], [3, "True"]] as const) {
    const planes = chirps(10007, 8000, channels);
    const bytes = await toBytes(npy(ragged(planes, 8000)));
    assert.equal(
      headerOf(bytes),
      `{'descr': '<f4', 'fortran_order': ${order}, 'shape': (${channels}, 10007), }`,
    );
    assert.deepEqual(new Float32Array(bytes.buffer, 128), interleaved(planes));
  }
});

Deno.test("npy refuses a tensor whose parts disagree", async () => {
  const data = new Float32Array(4);
  const cases: [unknown, RegExp][] = [
    [{ dtype: "float32", shape: [5], data }, /Float32Array\(5\), not Float32Array\(4\)/],
    [{ dtype: "complex64", shape: [4], data }, /Float32Array\(8\)/],
    [{ dtype: "int32", shape: [4], data }, /Int32Array\(4\), not Float32Array/],
    [{ dtype: "toString", shape: [4], data }, /dtype/],
    [{ dtype: "float32", shape: [-2, -2], data }, /shape/],
    [data, /must be a tensor/],
    [undefined, /must be a tensor/],
    [Promise.resolve(), /await it/],
  ];
  for (const [value, message] of cases) {
    await rejectsWith("invalid_option", message, () => npy(value as never));
  }
});

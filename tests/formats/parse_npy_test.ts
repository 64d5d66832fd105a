import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { checkTensor } from "../../formats/tensors.ts";
import { npy, parseNpy, toBytes, WavemillError } from "../../mod.ts";
import { random, rejectsWith } from "../support.ts";
import { chirps, ragged } from "./signals.ts";

const fixture = (name: string) =>
  Deno.readFileSync(new URL(`../fixtures/npy/${name}.npy`, import.meta.url));

function withHeader(text: string, dataBytes: number) {
  const start = Buffer.from(`\x93NUMPY\x01\x00\x00\x00${text}\n`, "latin1");
  start.writeUInt16LE(text.length + 1, 8);
  return Buffer.concat([start, Buffer.alloc(dataBytes)]);
}

const shaped = (shape: string, dataBytes: number) =>
  withHeader(`{'descr': '<f4', 'fortran_order': True, 'shape': ${shape}, }`, dataBytes);

const values = Array.from({ length: 24 }, (_, index) => index);
const EXPECTED = {
  "float32": ["float32", [2, 3, 4], Float32Array.from(values)],
  "float16-big-fortran": ["float16", [2, 3, 4], Float16Array.from(values)],
  "int64-big-v2": ["int64", [2, 3, 4], BigInt64Array.from(values.map(BigInt))],
  "uint8-fortran-v3": ["uint8", [2, 3, 4], Uint8Array.from(values)],
  "complex64-big-fortran": [
    "complex64",
    [2, 3, 4],
    Float32Array.from(values.flatMap((x) => [x, 1])),
  ],
  "scalar": ["float64", [], Float64Array.of(2.5)],
  "empty": ["int16", [0, 3], new Int16Array()],
};

Deno.test("parseNpy reads NumPy's files from any offset, and leaves them unchanged", () => {
  for (const [name, [dtype, shape, data]] of Object.entries(EXPECTED)) {
    const unaligned = Buffer.concat([Buffer.alloc(1), fixture(name)]).subarray(1);
    assert.deepEqual(parseNpy(unaligned), { dtype, shape, data }, name);
    assert(unaligned.equals(fixture(name)));
  }
});

Deno.test("npy writes the bytes that NumPy does", async () => {
  for (const name of ["float32", "scalar", "empty"]) {
    assert.deepEqual(await toBytes(npy(parseNpy(fixture(name)))), fixture(name));
  }
});

Deno.test("parseNpy reads streamed audio back channel by channel", async () => {
  const planes = chirps(5000, 8000, 3);
  const { shape, data } = parseNpy(await toBytes(npy(ragged(planes, 8000))));
  assert.deepEqual(shape, [3, 5000]);
  assert.deepEqual(data, Float32Array.from(planes.flatMap((plane) => [...plane])));
});

Deno.test("parseNpy reads the headers of other writers", () => {
  const text = `{"shape":(2L,3L),"fortran_order":False,"descr":"<u1"}`;
  assert.deepEqual(parseNpy(withHeader(text, 6)).shape, [2, 3]);
  assert.deepEqual(parseNpy(shaped("(99999999999, 0)", 0)).shape, [99999999999, 0]);
});

Deno.test("parseNpy says what it cannot read", async () => {
  const good = fixture("float32");
  const cases: [unknown, string, RegExp][] = [
    [fixture("objects"), "unsupported_dtype", /pickled/],
    [fixture("records"), "unsupported_dtype", /fields/],
    [fixture("strings"), "unsupported_dtype", /strings/],
    [new Uint8Array(), "invalid_npy", /not a \.npy/],
    [Buffer.from("PK\x03\x04"), "invalid_npy", /\.npz/],
    [good.with(6, 4), "invalid_npy", /version 4\.0/],
    [good.subarray(0, 50), "invalid_npy", /inside its header/],
    [good.subarray(0, -1), "invalid_npy", /96 bytes, but has 95/],
    [Buffer.concat([good, good]), "invalid_npy", /several/],
    [shaped("(4294967296, 4294967296)", 4), "invalid_npy", /cut short/],
    [shaped(`(${"9".repeat(400)}, 0)`, 0), "invalid_npy", /no array can have/],
    [shaped(`(${"1,".repeat(65)})`, 4), "invalid_npy", /no array can have/],
    [shaped("(-1,)", 4), "invalid_npy", /damaged/],
    [shaped("(1.5,)", 4), "invalid_npy", /damaged/],
    ["a.npy", "invalid_option", /Uint8Array/],
  ];
  for (const [bytes, code, message] of cases) {
    await rejectsWith(code, message, () => parseNpy(bytes as Uint8Array));
  }
});

Deno.test("a mutated file gives a sound tensor or a named error", () => {
  const next = random(4);
  const originals = Object.keys(EXPECTED).map(fixture);
  const syntax = Buffer.from("0123456789(),:'{}[<>|fiucb ");
  const outcomes = { read: 0, refused: 0 };
  for (let round = 0; round < 5000; round++) {
    const bytes = originals[round % originals.length].slice();
    for (let edits = next.between(1, 3); edits > 0; edits--) {
      const byte = next() < 0.7 ? syntax[next.between(0, syntax.length - 1)] : next.between(0, 255);
      bytes[next.between(0, next() < 0.7 ? 80 : bytes.length - 1)] = byte;
    }
    let tensor;
    try {
      tensor = parseNpy(next() < 0.1 ? bytes.subarray(0, next.between(0, bytes.length)) : bytes);
    } catch (error) {
      assert(error instanceof WavemillError, `round ${round}: ${error}`);
      assert.match(error.code, /^(invalid_npy|unsupported_dtype)$/);
      outcomes.refused++;
      continue;
    }
    assert(checkTensor("the result", tensor).data.byteLength < bytes.length);
    outcomes.read++;
  }
  assert(outcomes.read > 100 && outcomes.refused > 100);
});

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { Audio, json, parseJson, toBytes } from "../../mod.ts";
import { rejectsWith } from "../support.ts";

const tensor = (dtype: string, shape: number[], data: unknown) => ({ dtype, shape, data });

Deno.test("json writes tensors, typed arrays, collections and bigints", async () => {
  const cases: [unknown, string][] = [
    [tensor("int8", [2, 1, 2], Int8Array.of(1, 2, 3, -4)), "[[[1,2]],[[3,-4]]]"],
    [tensor("bool", [2], Uint8Array.of(0, 1)), "[false,true]"],
    [tensor("complex64", [1], Float32Array.of(1, -2)), "[[1,-2]]"],
    [tensor("uint64", [], BigUint64Array.of(2n ** 64n - 1n)), "18446744073709551615"],
    [tensor("float32", [2, 0, 3], new Float32Array()), "[[],[]]"],
    [[Float16Array.of(0.5), BigInt64Array.of(-3n), Buffer.of(7)], "[[0.5],[-3],[7]]"],
    [new Map([["tags", new Set(["é"])]]), '{"tags":["é"]}'],
    [
      { at: new Date(0), none: null, gone: undefined },
      '{"at":"1970-01-01T00:00:00.000Z","none":null}',
    ],
  ];
  for (const [value, expected] of cases) {
    assert.equal(new TextDecoder().decode(await toBytes(json(value))), expected + "\n");
    assert.deepEqual(json(value).warnings, []);
  }
});

Deno.test("json writes null for NaN and infinity, and warns", async () => {
  const file = json([
    NaN,
    Float32Array.of(1, -Infinity),
    tensor("float64", [], Float64Array.of(NaN)),
  ]);
  assert.deepEqual(parseJson(await toBytes(file)), [null, [1, null], null]);
  assert.match(file.warnings!.join(), /^non_finite: .* 3 of/);
});

Deno.test("json refuses at once what it would lose", async () => {
  const loop: unknown[] = [];
  loop.push(loop);
  const audio = Audio.from(new Float32Array(1), 8000);
  await rejectsWith("invalid_option", /circular/, () => json(loop));
  await rejectsWith("invalid_option", /undefined/, () => json(undefined));
  await rejectsWith("invalid_option", /audio/, () => json({ audio }));
  await rejectsWith("invalid_option", /await/, () => json([Promise.resolve()]));
  await rejectsWith(
    "limit_exceeded",
    /npy/,
    () => json(tensor("int8", [1e12, 0], new Int8Array())),
  );
});

Deno.test("parseJson reads UTF-8 and UTF-16, with or without a mark", () => {
  for (const mark of ["", "\ufeff"]) {
    const text = `${mark}{"title": "Für 𝄞"}\r\n`;
    const wide = () => Buffer.from(text, "utf16le");
    for (const bytes of [Buffer.from(text), wide(), wide().swap16()]) {
      assert.deepEqual(parseJson(bytes), { title: "Für 𝄞" });
    }
  }
});

Deno.test("parseJson keeps every digit of an integer", () => {
  const text =
    '[9007199254740991, -9007199254740993, 1e30, 12345678901234567.5, "12345678901234567"]';
  assert.deepEqual(
    parseJson(Buffer.from(text)),
    [9007199254740991, -9007199254740993n, 1e30, 12345678901234568, "12345678901234567"],
  );
});

Deno.test("parseJson names a file that is not JSON", async () => {
  for (const text of ["", '{"a": 1', "<html>", "{}\n{}"]) {
    await rejectsWith("invalid_json", /cannot be read as JSON/, () => parseJson(Buffer.from(text)));
  }
});

// Damages the fixtures at random, and checks what must hold for any bytes at all.
import assert from "node:assert/strict";
import { WavemillError } from "../../base/error.ts";
import { Decoder } from "../../dsp-wasm/decoder.ts";
import { random } from "../support.ts";
import { splice } from "./build.ts";
import { concat, fixture, FIXTURES, noise, sourceOf } from "./support.ts";

const FAILURES =
  /^(empty|not_audio|no_audio|unsupported_codec|drm|corrupt|format_change|limit_exceeded)$/;
const MAX_MEMORY = 64 << 20;
/** Reading this many times a file's size, and more than a few windows, is going round in circles. */
const MAX_PASSES = 200;
const EDGE_WORDS = [
  [0, 0, 0, 0],
  [255, 255, 255, 255],
  [127, 255, 255, 255],
  [255, 255, 255, 127],
  [0, 0, 0, 1],
  [1, 0, 0, 0],
  [128, 0, 0, 0],
];

/** Every fixture that has any bytes, by its path, in a fixed order. */
export function allFixtures() {
  const paths = ["ordinary", "decode", "containers"]
    .flatMap((folder) =>
      [...Deno.readDirSync(new URL(folder, FIXTURES))].map(({ name }) => `${folder}/${name}`)
    )
    .filter((path) => !/\.(json|md|ts|py|sh)$/.test(path));
  return paths.sort().map((path) => ({ path, bytes: fixture(path) })).filter(({ bytes }) =>
    bytes.length > 0
  );
}

/** A copy of `file` with a few faults, most of them in its headers. */
export function mutate(file: Uint8Array, seed: number) {
  const { between } = random(Math.imul(seed, 0x9e3779b1));
  let bytes = file.slice();
  for (let left = between(1, 4); left > 0 && bytes.length > 0; left--) {
    const last = bytes.length - 1;
    const near = (reach: number) => between(0, Math.min(reach, last));
    const at = [near(64), near(200), near(4500), last - near(1500), near(last)][between(0, 4)];
    const length = between(1, 1 << between(1, 12));
    const put = (part: ArrayLike<number>) =>
      bytes.set(concat(Array.from(part)).subarray(0, bytes.length - at), at);
    [
      () => bytes[at] ^= 1 << between(0, 7),
      () => bytes[at] = between(0, 255),
      () => put(EDGE_WORDS[between(0, EDGE_WORDS.length - 1)]),
      () => put(EDGE_WORDS[between(0, 1)].slice(0, between(1, 2))),
      () => put(between(0, 1) ? noise(length, seed) : new Uint8Array(length)),
      () => bytes = splice(bytes, at, length),
      () => bytes = splice(bytes, at, 0, bytes.slice(near(last)).slice(0, length)),
      () => bytes = between(0, 1) ? bytes.slice(0, at) : concat(bytes.subarray(0, at), file),
    ][between(0, 7)]();
  }
  return bytes;
}

/**
 * Asserts that `bytes` end as a result or as a named failure, in bounded memory and reading, and
 * that a scan and a skip agree with a result.
 * Gives the failure's code, or the warnings' codes, or "ok".
 */
export function survive(bytes: Uint8Array) {
  const { size, readAt } = sourceOf(bytes);
  let allowance = MAX_PASSES * (size + (64 << 10));
  const source = {
    size,
    readAt(position: number, into: Uint8Array) {
      assert((allowance -= into.length) > 0, "the decoder reads without end");
      assert(into.buffer.byteLength <= MAX_MEMORY, `${into.buffer.byteLength} bytes of memory`);
      return readAt(position, into);
    },
  };
  try {
    using decoder = new Decoder(source);
    let frames = 0;
    let last: Float32Array = new Float32Array();
    for (let block; (block = decoder.next()); frames += block[0].length) {
      last = block[0];
    }
    using scanner = new Decoder(source);
    assert.equal(scanner.scan(), frames, "the scan disagrees");
    assert(last.every(Number.isFinite), "a sample is not finite");
    const expected = last.subarray(last.length >> 1);
    using seeker = new Decoder(source);
    seeker.skip(frames - expected.length);
    const found = seeker.next()![0];
    assert(found.every((sample, n) => sample === expected[n]), "a skip disagrees");
    return decoder.takeWarnings().map((warning) => warning.split(":")[0]).sort().join("+") || "ok";
  } catch (error) {
    if (error instanceof WavemillError && FAILURES.test(error.code)) return error.code;
    throw error;
  }
}

// Reads plots back, by the PNG specification and the margins that the manual states.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { crc32, inflateSync } from "node:zlib";
import { type Encoded, type Tensor, toBytes } from "../../mod.ts";

/** Colours of matplotlib's magma at 0, 1/4, 1/2, 3/4 and 1. */
export const MAGMA = [[0, 0, 4], [81, 18, 124], [183, 55, 121], [252, 137, 97], [252, 253, 191]];
export const WHITE = [255, 255, 255];
/** The data of a picture of the default size. */
export const PANEL = { x: 88, y: 40, width: 808, height: 304 };

export type Picture = Awaited<ReturnType<typeof look>>;

export async function look(plot: Encoded) {
  const bytes = Buffer.from(await toBytes(plot));
  assert.equal(bytes.toString("latin1", 0, 8), "\x89PNG\r\n\x1a\n");
  const chunks: Record<string, Buffer> = {};
  for (let at = 8; at < bytes.length;) {
    const end = at + 8 + bytes.readUInt32BE(at);
    assert.equal(crc32(bytes.subarray(at + 4, end)), bytes.readUInt32BE(end));
    const name = bytes.toString("latin1", at + 4, at + 8);
    chunks[name] = Buffer.concat([chunks[name] ?? Buffer.alloc(0), bytes.subarray(at + 8, end)]);
    at = end + 4;
  }
  const [width, height] = [chunks.IHDR.readUInt32BE(0), chunks.IHDR.readUInt32BE(4)];
  assert.deepEqual([...chunks.IHDR.subarray(8)], [8, 3, 0, 0, 0], "8-bit palette, not interlaced");
  const lines = inflateSync(chunks.IDAT);
  const stride = width + 1;
  assert.equal(lines.length, stride * height);
  for (let y = 0; y < height; y++) {
    assert([0, 2].includes(lines[y * stride]), "only the filters None and Up are read here");
    if (y === 0 || lines[y * stride] === 0) continue;
    for (let at = y * stride + 1; at < (y + 1) * stride; at++) lines[at] += lines[at - stride];
  }
  const palette = range(256).map((index) => [...chunks.PLTE.subarray(3 * index, 3 * index + 3)]);
  const at = (x: number, y: number) => palette[lines[y * stride + 1 + x]];
  return {
    bytes,
    width,
    height,
    at,
    title: chunks.iTXt?.toString("utf8", "Title".length + 5),
    warnings: plot.warnings,
    /** The rows and the columns of an area that hold a pixel that passes `test`. */
    find(test: (colour: number[]) => boolean, area = PANEL) {
      const passing = new Set(palette.filter(test));
      const [rows, columns] = [range(area.height), range(area.width)];
      const passes = (x: number, y: number) => passing.has(at(area.x + x, area.y + y));
      return {
        rows: rows.filter((y) => columns.some((x) => passes(x, y))),
        columns: columns.filter((x) => rows.some((y) => passes(x, y))),
      };
    },
  };
}

export const range = (length: number) => Array.from({ length }, (_, index) => index);
export const middle = (places: number[]) => (places[0] + places.at(-1)! + 1) / 2;

export const like = (expected: number[]) => (colour: number[]) =>
  colour.every((value, index) => Math.abs(value - expected[index]) <= 3);
export const unlike = (expected: number[]) => (colour: number[]) => !like(expected)(colour);
export const isLoudest = like(MAGMA[4]);
export const isInk = ([red, green, blue]: number[]) => red === green && red === blue && red < 100;
export const isGrey = like([153, 153, 153]);
export const isLine = ([red, , blue]: number[]) => blue - red > 50;

export function assertNear(actual: number, expected: number, tolerance: number, what = "") {
  assert(Math.abs(actual - expected) <= tolerance, `${what} is at ${actual}, not ${expected}`);
}

/** A tensor of `rest`, with other values at some places. */
export function tensor(shape: number[], values: Record<number, number> = {}, rest = 0) {
  const data = new Float32Array(shape.reduce((size, length) => size * length, 1)).fill(rest);
  return { dtype: "float32", shape, data: Object.assign(data, values) } as Tensor<"float32">;
}

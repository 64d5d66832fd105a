import assert from "node:assert/strict";
import { plotFeature, plotMfcc, toBytes } from "../../mod.ts";
import {
  assertNear,
  isInk,
  isLine,
  isLoudest,
  like,
  look,
  MAGMA,
  middle,
  PANEL,
  tensor,
} from "./picture.ts";

const sampleRate = 22050;
/** ColorBrewer's RdBu: its ends and its middle. */
const [BLUE, NEUTRAL, RED] = [[5, 48, 97], [247, 247, 247], [103, 0, 31]];

Deno.test("MFCCs are blue below zero, white at zero and red above, row 0 at the bottom", async () => {
  const picture = await look(plotMfcc(tensor([4, 1], [-400, 0, 400, 20]), { sampleRate }));
  const [low, zero, high, slight] = [3.5, 2.5, 1.5, 0.5]
    .map((row) => picture.at(500, PANEL.y + row * 76));
  assert(like(BLUE)(low) && like(RED)(high), `${low} and ${high}`);
  assert(zero.every((value, index) => Math.abs(value - NEUTRAL[index]) < 12), `${zero}`);
  assert(slight[0] - slight[2] > 40, `a twentieth of the peak must still show: ${slight}`);
});

Deno.test("a shrunk signed map keeps its dips as well as its peaks", async () => {
  const values = tensor([2, 80_800], { 1050: -9, 2050: 9 }, 1);
  for (const plot of [plotMfcc, plotFeature]) {
    const picture = await look(plot(values, { sampleRate }));
    assert.deepEqual(picture.find(like(BLUE)).columns, [10]);
    assert.deepEqual(picture.find(like(RED)).columns, [20]);
  }
});

Deno.test("chroma has a tick for each note, and A is the tenth from the bottom", async () => {
  const plot = plotFeature(tensor([12, 1], { 9: 1 }), { sampleRate, rowLabels: "chroma" });
  const picture = await look(plot);
  const ticks = picture.find(isInk, { ...PANEL, x: PANEL.x - 4, width: 2 }).rows.reverse();
  assert.equal(ticks.length, 12);
  assertNear(middle(picture.find(isLoudest).rows), ticks[9] + 0.5, 1, "the row of A");
  const rowLabels = "C C♯ D D♯ E F F♯ G G♯ A A♯ B".split(" ");
  const named = await look(plotFeature(tensor([12, 1]), { sampleRate, rowLabels }));
  const names = { ...PANEL, x: PANEL.x - 30, width: 24 };
  assert.deepEqual(picture.find(isInk, names), named.find(isInk, names));
});

Deno.test("long row labels get room, up to a quarter of the width", async () => {
  const rowLabels = ["speech", "music ".repeat(50)];
  const picture = await look(
    plotFeature(tensor([2, 1], [1, 1]), { sampleRate, rowLabels, range: [0, 2] }),
  );
  assert.equal(picture.find(like(MAGMA[2]), { ...PANEL, x: 0 }).columns[0], 250);
  assert.deepEqual(picture.find(isInk, { ...PANEL, x: 0, width: 4 }).rows, []);
});

Deno.test("one row is a curve, with or without its axis of one", async () => {
  const options = { sampleRate, range: [0, 4000] } as const;
  const picture = await look(plotFeature(tensor([1, 101], { 50: 3000 }, 1000), options));
  const { rows } = picture.find(isLine);
  assertNear(rows[0], PANEL.height / 4, 1.5, "the peak");
  assertNear(rows.at(-1)!, PANEL.height * 3 / 4, 1.5, "the floor");
  const flat = await toBytes(plotFeature(tensor([101], { 50: 3000 }, 1000), options));
  assert(picture.bytes.equals(flat));
});

Deno.test("a curve stays within its frame for any values", async () => {
  for (const values of [[5, 5], [0, 0], [-3e38, 3e38], [1e-44, 0], [1000, 1000.0001], [-2, -1]]) {
    const picture = await look(plotFeature(tensor([2], values), { sampleRate }));
    assert.equal(picture.find(isLine).columns.length, PANEL.width, `${values}`);
  }
  const cut = await look(plotFeature(tensor([2], [-9, 9]), { sampleRate, range: [0, 1] }));
  assert.equal(cut.find(isLine, { ...PANEL, y: 0, height: 400 }).rows.length, PANEL.height);
});

import assert from "node:assert/strict";
import { borrowedInstances } from "../../dsp-wasm/core.ts";
import { Audio, plotWaveform, toBytes, WavemillError } from "../../mod.ts";
import { chirp, random, rejectsWith } from "../support.ts";
import { assertNear, isGrey, isLine, look, middle, PANEL } from "./picture.ts";

const range = [-1, 1] as const;
const UPPER_HALF = { ...PANEL, height: PANEL.height / 2 - 2 };

Deno.test("a click of one sample survives an hour of unknown length, in constant memory", async () => {
  const [quiet, click] = [new Float32Array(8000), new Float32Array(8000)];
  click[4321] = 0.5;
  let growth = 0;
  const audio = new Audio({
    sampleRate: 8000,
    channels: 1,
    *blocks() {
      const before = Deno.memoryUsage().rss;
      for (let second = 0; second < 3600; second++) yield [second === 2700 ? click : quiet];
      growth = Deno.memoryUsage().rss - before;
    },
  });
  const { rows, columns } = (await look(plotWaveform(audio, { range }))).find(isLine, UPPER_HALF);
  assertNear(middle(columns), 0.75 * PANEL.width, 1, "the click");
  assertNear(rows[0], PANEL.height / 4, 1, "its top");
  assert(growth < 40e6, `grew by ${growth} bytes, of the 115 MB that the samples take`);
});

Deno.test("a click is in its place at any length, at the ends too", async () => {
  const next = random(2);
  for (let round = 0; round < 18; round++) {
    const samples = new Float32Array(Math.round(2000 * 200 ** next()));
    const place = [0, samples.length - 1, next.between(0, samples.length - 1)][round % 3];
    samples[place] = 1;
    const { columns } = (await look(plotWaveform(Audio.from(samples, 8000))))
      .find(isLine, UPPER_HALF);
    const expected = (place + 0.5) / samples.length * PANEL.width;
    assertNear(middle(columns), expected, 1, `${place} of ${samples.length}`);
  }
});

Deno.test("a few samples are joined by an unbroken, anti-aliased line", async () => {
  const picture = await look(plotWaveform(Audio.from(Float32Array.of(-1, 1), 8000), { range }));
  assert.equal(picture.find(isLine).columns.length, PANEL.width);
  const shades = new Set<string>();
  // The samples are at a quarter and at three quarters of the width.
  for (let x = 210; x < 600; x += 13) {
    const y = (1 - (x + 0.5 - 202) / 404) * PANEL.height;
    const { rows } = picture.find(isLine, { ...PANEL, x: PANEL.x + x, width: 1 });
    assertNear(middle(rows), y, 0.75, `column ${x}`);
    shades.add(picture.at(PANEL.x + x, PANEL.y + rows[0]).join());
  }
  assert(shades.size > 8);
});

Deno.test("the sizes of the blocks do not change the bytes", async () => {
  const samples = chirp(50_000, 8000);
  const next = random(3);
  const ragged = new Audio({
    sampleRate: 8000,
    channels: 1,
    *blocks() {
      for (let at = 0; at < samples.length;) {
        yield [samples.subarray(at, at += next.between(1, 999))];
      }
    },
  });
  const whole = Audio.from(samples, 8000);
  assert.deepEqual(await toBytes(plotWaveform(ragged)), await toBytes(plotWaveform(whole)));
});

Deno.test("channels share one amplitude scale", async () => {
  const loud = chirp(50_000, 8000);
  const picture = await look(plotWaveform(Audio.from([loud, loud.map((x) => x / 2)], 8000)));
  const [upper, lower] = [40, 242].map((y) => picture.find(isLine, { ...PANEL, y, height: 202 }));
  assertNear(upper.rows.length, 2 * lower.rows.length, 4, "the height of the louder channel");
});

Deno.test("silence is a line at zero, and one sample a line at its value", async () => {
  for (
    const [samples, share] of [[new Float32Array(9999), 0.5], [Float32Array.of(0.5), 0.25]] as const
  ) {
    const line = (await look(plotWaveform(Audio.from(samples, 8000), { range }))).find(isLine);
    assert.equal(line.columns.length, PANEL.width);
    assertNear(middle(line.rows), share * PANEL.height, 0.5, "the line");
  }
});

Deno.test("one NaN is a grey column and a warning, and the rest is drawn", async () => {
  const samples = chirp(80_800, 8000);
  samples[10_050] = NaN;
  const picture = await look(plotWaveform(Audio.from(samples, 8000)));
  assert.deepEqual(picture.find(isGrey).columns, [100]);
  assert.equal(picture.find(isLine).columns.length, PANEL.width - 1);
  assert.match(picture.warnings!.join(), /^non_finite: 1 value is/);
});

Deno.test("audio is read only when the picture is, and its failure frees the core", async () => {
  let reads = 0;
  const plot = plotWaveform(
    new Audio({
      sampleRate: 8000,
      channels: 1,
      *blocks() {
        reads++;
        yield [new Float32Array(10)];
        throw new WavemillError("damaged", "the file ends here");
      },
    }),
  );
  await new Promise((resolve) => setTimeout(resolve));
  assert.equal(reads, 0);
  await rejectsWith("damaged", /ends here/, () => toBytes(plot));
  assert.equal(borrowedInstances(), 0);
});

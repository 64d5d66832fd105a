import assert from "node:assert/strict";
import { type Axis, rowAxis, valueAxis } from "../../formats/plots/render/axis.ts";
import { frequencyAxis } from "../../formats/plots/render/frequency_axis.ts";
import { timeAxis } from "../../formats/plots/render/time_axis.ts";
import { random } from "../support.ts";
import { assertNear } from "./picture.ts";

const read = ({ label, ticks }: Axis) => `${label}: ${ticks.map(({ text }) => text).join(" ")}`;
const number = (text: string) =>
  (text.startsWith("−") ? -1 : 1) *
  text.replace("−", "").split(":").reduce((sum, field) => 60 * sum + Number(field), 0);

Deno.test("time is written in seconds, minutes or hours, with the decimals it needs", () => {
  const time = (offset: number, seconds: number) =>
    read(timeAxis({ offset, period: seconds / 1000 }, 1001, 400));
  assert.equal(time(0, 0.004), "Time (s): 0.000 0.001 0.002 0.003 0.004");
  assert.equal(time(0, 2), "Time (s): 0.0 0.5 1.0 1.5 2.0");
  assert.equal(time(-10, 20), "Time (s): −10 −5 0 5 10");
  assert.equal(time(0, 133), "Time (m:ss): 0:00 0:30 1:00 1:30 2:00");
  assert.equal(time(59, 2), "Time (m:ss): 0:59.0 0:59.5 1:00.0 1:00.5 1:01.0");
  assert.equal(time(0, 7200), "Time (h:mm:ss): 0:00:00 0:30:00 1:00:00 1:30:00 2:00:00");
  assert.equal(time(3599.9, 0.2), "Time (h:mm:ss): 0:59:59.9 1:00:00.0 1:00:00.1");
});

Deno.test("every time label tells the time at its tick, and none touches the next", () => {
  const next = random(4);
  for (let round = 0; round < 2000; round++) {
    const offset = [0, 10 ** (6 * next()), -100 * next()][round % 3];
    const [period, frames] = [10 ** (-6 * next()), Math.ceil(10 ** (7 * next()))];
    const length = next.between(128, 4000);
    const { ticks } = timeAxis({ offset, period }, frames, length);
    if (length > 800) assert(ticks.length > 0 || frames === 1, `${[offset, period, frames]}`);
    for (const [index, { at, text }] of ticks.entries()) {
      const frame = (number(text) - offset) / period;
      assertNear(at * length, (frame + 0.5) / frames * length, 0.5, text);
      if (index > 0) assert((at - ticks[index - 1].at) * length > 8 * text.length, text);
    }
  }
});

Deno.test("frequencies are round numbers on a linear axis, and octaves on the others", () => {
  const hz = (axis: "linear" | "log" | "mel", fmin = 0, fmax = 8000) =>
    frequencyAxis({ axis, fmin, fmax, htk: false, nyquist: 8000 }, 304).ticks
      .sort((a, b) => a.at - b.at).map(({ text }) => text).join(" ");
  assert.equal(hz("linear"), "0 1000 2000 3000 4000 5000 6000 7000 8000");
  assert.equal(hz("log"), "0 63 125 250 500 1000 2000 4000 8000");
  assert.equal(hz("mel"), "0 250 500 1000 2000 4000 8000");
  assert.equal(hz("log", 400, 480), "400 410 420 430 440 450 460 470 480");
});

Deno.test("very small and very large values put their power of ten in the label", () => {
  assert.equal(read(valueAxis([-1, 1], 100, "RMS")), "RMS: −1.0 −0.5 0.0 0.5 1.0");
  assert.equal(read(valueAxis([0, 4e-6], 100, "RMS")), "RMS ×10⁻⁶: 0 1 2 3 4");
  assert.equal(read(valueAxis([0, 4e12], 100, "")), "×10¹²: 0 1 2 3 4");
});

Deno.test("crowded rows are named only where there is room", () => {
  assert.equal(read(rowAxis(20, 304, "Row")), "Row: 0 5 10 15");
  assert.equal(read(rowAxis(6, 60, "Row", [..."abcdef"])), "Row: a c e");
});

import type { Span } from "../../../dsp-wasm/plot.ts";
import { type Axis, decimalsOf, multiplesWithin, roundStep, shareOf } from "./axis.ts";

const MINUTE = 60, HOUR = 3600, DAY = 86400;
const CLOCK_STEPS = [
  ...[10, 15, 30],
  ...[1, 2, 5, 10, 15, 30].map((minutes) => minutes * MINUTE),
  ...[1, 2, 3, 6, 12].map((hours) => hours * HOUR),
];
const DIGIT_WIDTH = 8.3;
const LABEL_GAP = 24;
const MIN_SPACING = 60;

type Unit = "s" | "m:ss" | "h:mm:ss";

/** The time axis of frames that are `period` apart, each centred on its time. */
export function timeAxis(
  { offset, period }: { offset: number; period: number },
  frames: number,
  length: number,
): Axis {
  const span: Span = frames === 0
    ? [offset, offset + 1]
    : [offset - period / 2, offset + (frames - 0.5) * period];
  const latest = Math.max(-span[0], span[1]);
  const unit = latest >= HOUR ? "h:mm:ss" : latest >= MINUTE ? "m:ss" : "s";
  const secondsPerPixel = (span[1] - span[0]) / length;

  let step = timeStep(MIN_SPACING * secondsPerPixel);
  const room = (): number => formatTime(latest, step, unit).length * DIGIT_WIDTH + LABEL_GAP;
  while (step < room() * secondsPerPixel) step = timeStep(step * 1.1);

  // Half a frame lies before the first one's centre, but no sound does.
  const ticks = multiplesWithin([offset, span[1]], step)
    .map((time) => ({ at: shareOf(span, time), text: formatTime(time, step, unit) }));
  return { label: `Time (${unit})`, ticks };
}

function timeStep(least: number): number {
  if (least <= 5) return roundStep(least);
  return CLOCK_STEPS.find((step) => step >= least) ?? Math.max(1, roundStep(least / DAY)) * DAY;
}

function formatTime(time: number, step: number, unit: Unit): string {
  const [whole, fraction] = Math.abs(time).toFixed(decimalsOf(step)).split(".");
  const seconds = Number(whole);
  const fields = {
    "s": [seconds],
    "m:ss": [seconds / MINUTE, seconds % 60],
    "h:mm:ss": [seconds / HOUR, seconds / MINUTE % 60, seconds % 60],
  }[unit].map((field, index) => String(Math.floor(field)).padStart(index === 0 ? 1 : 2, "0"));
  return (time < 0 ? "−" : "") + fields.join(":") + (fraction ? `.${fraction}` : "");
}

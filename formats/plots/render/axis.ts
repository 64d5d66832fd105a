// Axes with round numbers. Lengths are in pixels before `pixelRatio`.
import type { Span } from "../../../dsp-wasm/plot.ts";

export interface Tick {
  /** From 0 at the left or the bottom, to 1. */
  at: number;
  text: string;
}

export interface Axis {
  label: string;
  ticks: Tick[];
}

/** The least distance between two labels on a vertical axis. */
export const LINE_HEIGHT = 16;
/** Forgives the rounding that would put a tick at an end just off its axis. */
const SLACK = 1e-6;

/** The least of 1, 2, 5, 10, 20 and so on, at any power of ten, that is at least `least`. */
export function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((digit) => digit * power >= least * (1 - SLACK)) ?? 10);
}

export function multiplesWithin([low, high]: Span, step: number): number[] {
  const first = Math.ceil(low / step - SLACK);
  const length = Math.floor(high / step + SLACK) - first + 1;
  return Array.from({ length }, (_, index) => (first + index) * step);
}

/** The decimals that tell multiples of a round step apart. */
export function decimalsOf(step: number): number {
  return Math.min(Math.max(0, Math.ceil(-Math.log10(step) - SLACK)), 20);
}

/** A number with a true minus sign. */
export function formatNumber(value: number, decimals: number): string {
  return value.toFixed(decimals).replace("-", "−");
}

export function shareOf([low, high]: Span, value: number): number {
  return (value - low) / (high - low);
}

/** A round step for a vertical axis. A short axis has its ticks closer, so as to have several. */
export function verticalStep([low, high]: Span, length: number): number {
  const spacing = length < 100 ? LINE_HEIGHT : Math.min(Math.max(length / 9, 22), 48);
  return roundStep((high - low) * spacing / length);
}

/** A vertical axis of plain values. A power of ten that would make them long goes to the label. */
export function valueAxis(span: Span, length: number, label: string, unit = ""): Axis {
  const magnitude = Math.floor(Math.log10(Math.max(-span[0], span[1])));
  const exponent = magnitude < -2 || magnitude > 4 ? magnitude : 0;
  const step = verticalStep(span, length);
  const ticks = multiplesWithin(span, step).map((value) => ({
    at: shareOf(span, value),
    text: formatNumber(value / 10 ** exponent, decimalsOf(step / 10 ** exponent)) + unit,
  }));
  if (exponent === 0) return { label, ticks };
  const raised = String(exponent).replace(/./g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(digit)] ?? "⁻");
  return { label: label === "" ? `×10${raised}` : `${label} ×10${raised}`, ticks };
}

/** A vertical axis of rows, with as many of their numbers or names as there is room for. */
export function rowAxis(
  rows: number,
  length: number,
  label: string,
  names?: readonly string[],
): Axis {
  const tick = (row: number, text: string): Tick => ({ at: (row + 0.5) / rows, text });
  if (names) {
    const named = names.map((name, row) => tick(row, name)).filter(({ text }) => text !== "");
    return { label, ticks: thinned(named, length, LINE_HEIGHT) };
  }
  const step = Math.max(1, verticalStep([0, rows], length));
  return { label, ticks: multiplesWithin([0, rows - 1], step).map((row) => tick(row, `${row}`)) };
}

/** Keeps the first tick, and each later one that is `spacing` clear of the last one kept. */
export function thinned(ticks: readonly Tick[], length: number, spacing: number): Tick[] {
  const kept: Tick[] = [];
  for (const tick of ticks) {
    if (Math.abs(tick.at - (kept.at(-1)?.at ?? Infinity)) * length >= spacing) kept.push(tick);
  }
  return kept;
}

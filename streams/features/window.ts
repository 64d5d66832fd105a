import { checkChoice, checkNumber, invalidOption } from "../../base/check.ts";

/**
 * A window, by its name in SciPy and in its periodic form, as librosa takes it; or its values, of
 * which there must be `winLength`.
 */
export type WindowFunction =
  | "hann"
  | "hamming"
  | "blackman"
  | "blackmanharris"
  | "bartlett"
  | "boxcar"
  | readonly ["kaiser", beta: number]
  | Float32Array;

/** The height of a window at a position from 0 to 1. */
export type Shape = (position: number) => number;

function cosines(...weights: number[]): Shape {
  return (position) =>
    weights.reduce((sum, weight, k) => sum + weight * Math.cos(2 * Math.PI * k * position), 0);
}

export const SHAPES = {
  hann: cosines(0.5, -0.5),
  hamming: cosines(0.54, -0.46),
  blackman: cosines(0.42, -0.5, 0.08),
  blackmanharris: cosines(0.35875, -0.48829, 0.14128, -0.01168),
  bartlett: (position: number): number => 1 - Math.abs(2 * position - 1),
  boxcar: (): number => 1,
} as const;

/** The window's `length` values in the middle of `size`, with zeros around them. */
export function centredWindow(window: WindowFunction, length: number, size: number): Float32Array {
  const padded = new Float32Array(size);
  padded.set(valuesOf(window, length), Math.floor((size - length) / 2));
  return padded;
}

function valuesOf(window: WindowFunction, length: number): Float32Array {
  if (window instanceof Float32Array) {
    if (window.length === length && window.every(Number.isFinite)) return window;
    throw invalidOption(`window must hold winLength (${length}) finite values`);
  }
  const shape = shapeOf(window);
  return new Float32Array(length).map((_, n) => length === 1 ? 1 : shape(n / length));
}

function shapeOf(window: Exclude<WindowFunction, Float32Array>): Shape {
  if (!Array.isArray(window) || window[0] !== "kaiser") {
    const names = Object.keys(SHAPES) as (keyof typeof SHAPES)[];
    return SHAPES[checkChoice("window", window, names)];
  }
  const beta = checkNumber("the Kaiser window's beta", window[1], { min: 0, max: 700 });
  const peak = besselI0(beta);
  return (position) => besselI0(beta * Math.sqrt(1 - (2 * position - 1) ** 2)) / peak;
}

function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > sum * Number.EPSILON; k++) sum += term *= (x / (2 * k)) ** 2;
  return sum;
}

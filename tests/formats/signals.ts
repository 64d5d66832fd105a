// Audio for the tests of encoders and level steps.
import { Audio } from "../../mod.ts";
import { chirp, random } from "../support.ts";

/** One chirp for each channel. */
export function chirps(frames: number, sampleRate: number, channels: number) {
  return Array.from({ length: channels }, (_, channel) => chirp(frames, sampleRate, channel));
}

/** Audio of a length not known ahead, in blocks of random sizes up to `most`. */
export function ragged(planes: Float32Array[], sampleRate: number, seed = 1, most = 3000) {
  return new Audio({
    sampleRate,
    channels: planes.length,
    *blocks() {
      const next = random(seed);
      for (let start = 0; start < planes[0].length;) {
        const end = start + next.between(0, most);
        yield planes.map((plane) => plane.subarray(start, end));
        start = end;
      }
    },
  });
}

/** The samples of all channels, frame by frame. */
export function interleaved(planes: Float32Array[]) {
  const { length } = planes;
  return Float32Array.from(
    { length: planes[0].length * length },
    (_, i) => planes[i % length][Math.floor(i / length)],
  );
}

/** Signals that between them lead a lossless encoder down every path. */
export function awkwardPlanes(frames: number, channels: number, seed: number) {
  const next = random(seed);
  const shapes: ((tone: number, frame: number, first: number) => number)[] = [
    (tone) => tone,
    () => 0,
    () => -1,
    () => next() * 2 - 1,
    (_, frame) => frame % 2 ? 1 : -1,
    (tone) => tone + next() / 10,
    (tone) => Math.round(tone * 16) / 16,
    () => next() < 0.002 ? 1 : 0,
    (_, frame) => frame % 512 / 512,
    (_tone, _frame, first) => -first,
    (_tone, _frame, first) => first / 2,
    (_tone, _frame, first) => first * (1 - next() / 100),
  ];
  const planes = chirps(frames, 44100, channels);
  for (let start = 0; start < frames;) {
    const end = Math.min(frames, start + next.between(1, 12000));
    for (const plane of planes) {
      const shape = shapes[next.between(0, shapes.length - 1)];
      for (let at = start; at < end; at++) plane[at] = shape(plane[at], at, planes[0][at]);
    }
    start = end;
  }
  return planes;
}

/** The ratio of a signal to the error of its copy, in dB. */
export function snr(copy: ArrayLike<number>, signal: ArrayLike<number>) {
  let power = 0;
  let error = 0;
  for (let i = 0; i < signal.length; i++) {
    power += signal[i] ** 2;
    error += (signal[i] - copy[i]) ** 2;
  }
  return 10 * Math.log10(power / error);
}

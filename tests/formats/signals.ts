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

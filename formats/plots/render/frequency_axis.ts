// Where frequencies and the rows of a spectrogram lie on its vertical axis.
import type { Span } from "../../../dsp-wasm/plot.ts";
import {
  type Axis,
  decimalsOf,
  formatNumber,
  LINE_HEIGHT,
  multiplesWithin,
  shareOf,
  thinned,
  type Tick,
  verticalStep,
} from "./axis.ts";

export interface Frequencies {
  axis: "linear" | "log" | "mel";
  fmin: number;
  fmax: number;
  htk: boolean;
  nyquist: number;
}

/** The note C2. As in librosa, a log axis is linear below it, over the height of one octave. */
const KNEE = 440 * 2 ** (-33 / 12);
/** The centres of the standard octave bands, from the top. */
const OCTAVES = [...Array.from({ length: 13 }, (_, index) => 512_000 / 2 ** index), 63];
const OCTAVE_SPACING = 22;

/** A measure of frequency that is even along the axis. */
function warp({ axis, htk }: Frequencies, hz: number): number {
  if (axis === "linear") return hz;
  if (axis === "log") return hz < KNEE ? hz / KNEE : 1 + Math.log2(hz / KNEE);
  if (htk) return Math.log1p(hz / 700);
  return hz < 1000 ? hz * 3 / 200 : 15 + 27 * Math.log(hz / 1000) / Math.log(6.4);
}

function warpedSpan(frequencies: Frequencies): Span {
  return [warp(frequencies, frequencies.fmin), warp(frequencies, frequencies.fmax)];
}

/** The row at a share of the axis's height, where row `k` reaches from `k` to `k + 1`. */
export function rowAt(frequencies: Frequencies, rows: number, share: number): number {
  // The centres of the mel bands cut the axis into `rows + 1` equal parts.
  if (frequencies.axis === "mel") return share * (rows + 1) - 0.5;
  const [low, high] = warpedSpan(frequencies);
  const warped = low + share * (high - low);
  const hz = frequencies.axis === "linear"
    ? warped
    : KNEE * (warped < 1 ? warped : 2 ** (warped - 1));
  return hz / frequencies.nyquist * (rows - 1) + 0.5;
}

export function frequencyAxis(frequencies: Frequencies, length: number): Axis {
  const { axis, fmin, fmax } = frequencies;
  const label =
    { linear: "Frequency (Hz)", log: "Frequency (Hz)", mel: "Mel frequency (Hz)" }[axis];
  const tick = (hz: number, decimals = 0): Tick => ({
    at: shareOf(warpedSpan(frequencies), warp(frequencies, hz)),
    text: formatNumber(hz, decimals),
  });
  const octaves = OCTAVES.filter((hz) => hz >= fmin && hz <= fmax).map((hz) => tick(hz));
  if (axis === "linear" || octaves.length < 4) {
    const step = verticalStep([fmin, fmax], length);
    const even = multiplesWithin([fmin, fmax], step).map((hz) => tick(hz, decimalsOf(step)));
    return { label, ticks: thinned(even, length, LINE_HEIGHT - 1) };
  }
  const ticks = thinned(octaves, length, OCTAVE_SPACING);
  if (fmin > 0) return { label, ticks };
  return { label, ticks: [...ticks.filter(({ at }) => at * length >= OCTAVE_SPACING), tick(0)] };
}

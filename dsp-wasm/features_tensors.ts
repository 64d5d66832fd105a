// The typed face of the work on tensors. Values pass through the core in pieces, so that it holds
// no second copy of a large tensor.
import type { Block } from "../base/audio.ts";
import { type Bindings, Core } from "./core.ts";

type Operations = Bindings["Elementwise"];

/** Elements in one piece. */
const PIECE = 1 << 14;

/**
 * Applies an operation to `count` elements of each operand, and gives `width` floats for each. An
 * operand has one float for each element, or two if it is complex; a number stands for every one.
 */
export function mapElements(
  operands: readonly (Float32Array | number)[],
  { count, width }: { count: number; width: number },
  operate: (operations: Operations) => void,
): Float32Array<ArrayBuffer> {
  using core = new Core();
  const result = new Float32Array(count * width);
  const cutters = operands.map((operand) => {
    if (typeof operand === "number") {
      const repeated = new Float32Array(Math.min(count, PIECE)).fill(operand);
      return (start: number, end: number) => repeated.subarray(0, end - start);
    }
    const floats = operand.length / count;
    return (start: number, end: number) => operand.subarray(start * floats, end * floats);
  });
  for (let start = 0; start < count; start += PIECE) {
    core.send(cutters.map((cut) => cut(start, Math.min(start + PIECE, count))));
    core.call((wasm) => operate(wasm.Elementwise));
    result.set(viewOutput(core), start * width);
  }
  return result;
}

/** The largest value, or with `absolute` the largest magnitude. */
export function peakOf(values: Float32Array, absolute: boolean): number {
  using core = new Core();
  let peak = -Infinity;
  for (let start = 0; start < values.length; start += PIECE) {
    core.send([values.subarray(start, start + PIECE)]);
    peak = Math.max(peak, core.call((wasm) => wasm.Elementwise.peak(absolute)));
  }
  return peak;
}

/** Differentiates `[any, steps, stride]` values along the middle axis. */
export function differentiate(
  values: Float32Array,
  { steps, stride }: { steps: number; stride: number },
  { width, order, padding }: { width: number; order: number; padding?: string },
): Float32Array<ArrayBuffer> {
  using core = new Core();
  const filter = core.own((wasm) => new wasm.DeltaFilter(width, order, padding));
  const result = new Float32Array(values.length);
  const most = Math.max(8 * width, Math.ceil(PIECE / stride));
  for (let line = 0; line < values.length; line += steps * stride) {
    for (let start = 0; start < steps; start += most) {
      // A margin keeps the filter's treatment of ends away from the steps that are kept.
      const end = Math.min(start + most, steps);
      const first = Math.max(0, start - width), last = Math.min(end + width, steps);
      core.send([values.subarray(line + first * stride, line + last * stride)]);
      core.call(() => filter.apply(stride));
      const kept = viewOutput(core).subarray((start - first) * stride, (end - first) * stride);
      result.set(kept, line + start * stride);
    }
  }
  return result;
}

/** Overlaps and adds `[channels, bins, frames]` complex values; the padding is still on. */
export function* invertStft(
  values: Float32Array,
  [channels, bins, frames]: readonly number[],
  { window, hop }: { window: Float32Array; hop: number },
): Generator<Block> {
  using core = new Core();
  const inverse = core.own((wasm) => new wasm.InverseStft(window, hop, channels));
  const most = Math.ceil(8 * PIECE / (channels * Math.max(bins, hop)));
  for (let start = 0; start < frames; start += most) {
    const floats = 2 * Math.min(most, frames - start);
    for (let channel = 0; channel < channels; channel++) {
      const address = core.call((wasm) => wasm.inputPlane(channel, channels, bins * floats));
      const tile = new Float32Array(core.memory, address, bins * floats);
      for (let bin = 0; bin < bins; bin++) {
        const from = 2 * ((channel * bins + bin) * frames + start);
        tile.set(values.subarray(from, from + floats), bin * floats);
      }
    }
    core.call(() => inverse.push());
    yield core.receive();
  }
  core.call(() => inverse.finish());
  yield core.receive();
}

/** Replaces each frame of `[rows, frames]` by the median of its `count` nearest. */
export function neighbourMedians(
  values: Float32Array,
  frames: number,
  { count, width }: { count: number; width: number },
): Float32Array<ArrayBuffer> {
  using core = new Core();
  const rows = values.length / frames;
  const most = core.call((wasm) => wasm.NeighbourMedians.mostRows());
  const eachBand = (use: (first: number) => void): void => {
    for (let first = 0; first < rows; first += most) {
      const row = (_: unknown, n: number): Float32Array =>
        values.subarray((first + n) * frames, (first + n + 1) * frames);
      core.send(Array.from({ length: Math.min(most, rows - first) }, row));
      use(first);
    }
  };
  const search = core.own((wasm) => new wasm.NeighbourSearch(rows, frames));
  eachBand(() => core.call(() => search.pushRows()));
  const medians = core.own(() => search.run(count, width));
  const result = new Float32Array(values.length);
  eachBand((first) => {
    core.call(() => medians.apply());
    core.receive().forEach((row, n) => result.set(row, (first + n) * frames));
  });
  return result;
}

/** The plane that the last call made, in the core's own memory. */
function viewOutput(core: Core): Float32Array {
  const [address, length] = core.call((wasm) => [wasm.outputPlane(0), wasm.outputFrames(0)]);
  return new Float32Array(core.memory, address, length);
}

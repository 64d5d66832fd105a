import { measureStats } from "../../dsp-wasm/level.ts";
import { abortable } from "../abortable.ts";
import { type AudioItem, grow, type Grown } from "../item.ts";
import { type Step, step } from "../step.ts";

/** What {@linkcode stats} measures. Full scale is 1, and every value survives JSON. */
export interface AudioStats {
  /** The largest magnitude of a sample in any channel. */
  readonly peak: number;
  /** The root mean square of the samples of all channels. */
  readonly rms: number;
  /**
   * The integrated loudness in LUFS, by ITU-R BS.1770-4, or null if no part is above -70 LUFS. A
   * clip under 400 ms is measured as one block.
   */
  readonly loudness: number | null;
  /** The mean of the channel whose mean is furthest from zero, with its sign. */
  readonly dcOffset: number;
  /** The share of samples, from 0 to 1, with a magnitude of at least 0.999. */
  readonly clippedShare: number;
  /** The share of time, from 0 to 1, in 20 ms windows with every channel's RMS under -60 dBFS. */
  readonly silentShare: number;
}

/**
 * Adds `stats`, the figures to clean a data set by. It reads the audio once, after which its length
 * is known too, so that `measure()` costs nothing more.
 *
 * @example Keep what is not clipped
 * ```ts
 * import { Audio, filter, items, stats } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const [result] = await Array.fromAsync(
 *   items([{ key: "loud", audio: Audio.from(Float32Array.of(1, 1, 0, -1), 8000) }])
 *     .pipeThrough(stats())
 *     .pipeThrough(filter((item) => item.stats.clippedShare < 0.01)),
 * );
 * assert.equal(result.status, "skipped");
 * ```
 */
export function stats<T extends AudioItem>(): Step<T, Grown<T, { readonly stats: AudioStats }>> {
  return step("stats", async (item: T, signal) => {
    const stats: AudioStats = await measureStats(abortable(item.audio, signal));
    return grow<T, { readonly stats: AudioStats }>(item, { stats });
  });
}

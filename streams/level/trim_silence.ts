import { Audio, type Block } from "../../base/audio.ts";
import { checkInteger, checkKeys, checkNumber } from "../../base/check.ts";
import { MAX_FFT_SIZE } from "../../base/limits.ts";
import { findSound } from "../../dsp-wasm/level.ts";
import { abortable } from "../abortable.ts";
import { type AudioItem, grow, type Grown, warn } from "../item.ts";
import { type Step, step } from "../step.ts";

/** Options of {@linkcode trimSilence}. */
export interface TrimSilenceOptions {
  /**
   * A window is silent if its RMS is at least this many decibels below the loudest window's.
   *
   * @default {60}
   */
  topDb?: number;
  /**
   * The length of a window, in samples.
   *
   * @default {2048}
   */
  frameLength?: number;
  /**
   * The samples from one window to the next.
   *
   * @default {512}
   */
  hopLength?: number;
}

/** What {@linkcode trimSilence} cut. `start` and `end` are the index that librosa returns. */
export interface Trimmed {
  /** The first frame that was kept. */
  readonly start: number;
  /** The frame after the last that was kept. */
  readonly end: number;
  /** The seconds cut from the beginning. */
  readonly leadingSeconds: number;
  /** The seconds cut from the end. */
  readonly trailingSeconds: number;
}

/**
 * Cuts silence from both ends, exactly as `librosa.effects.trim` does, and adds `trimmed`. Audio
 * that is silent throughout is kept whole, as in librosa, with a warning. The audio is read once
 * here, and again by the next reader.
 *
 * @example
 * ```ts
 * import { Audio, items, trimSilence } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const audio = Audio.from(new Float32Array(24000).fill(0.5, 8000, 16000), 8000);
 * const [result] = await Array.fromAsync(items([{ key: "a", audio }]).pipeThrough(trimSilence()));
 * assert(result.status === "ok");
 * assert.deepEqual([result.trimmed.start, result.trimmed.end], [7168, 17408]);
 * ```
 */
export function trimSilence<T extends AudioItem>(
  options: TrimSilenceOptions = {},
): Step<T, Grown<T, { readonly trimmed: Trimmed }>> {
  checkKeys("trimSilence", options, ["topDb", "frameLength", "hopLength"]);
  const { topDb = 60, frameLength = 2048, hopLength = 512 } = options;
  checkNumber("topDb", topDb, { above: 0 });
  checkInteger("frameLength", frameLength, { min: 1, max: MAX_FFT_SIZE });
  checkInteger("hopLength", hopLength, { min: 1, max: MAX_FFT_SIZE });
  const settings = { topDb, frameLength, hopLength };

  return step("trimSilence", async (item: T, signal) => {
    const { start, end, silent } = await findSound(abortable(item.audio, signal), settings);
    if (silent) warn(item, "silent: the audio is silent throughout, so nothing was trimmed");

    const { sampleRate, channels, frames = end } = item.audio;
    const blocks = (): AsyncGenerator<Block> => between(item.audio, start, end);
    const audio = new Audio({ sampleRate, channels, frames: end - start, blocks });
    const trimmed = {
      start,
      end,
      leadingSeconds: start / sampleRate,
      trailingSeconds: (frames - end) / sampleRate,
    };
    return grow<T, { readonly trimmed: Trimmed }>({ ...item, audio }, { trimmed });
  });
}

async function* between(audio: Audio, start: number, end: number): AsyncGenerator<Block> {
  let position = 0;
  for await (const block of audio.blocks()) {
    const from = Math.max(start - position, 0);
    const to = Math.min(end - position, block[0].length);
    if (from < to) yield block.map((plane) => plane.subarray(from, to));
    position += block[0].length;
    if (position >= end) return;
  }
}

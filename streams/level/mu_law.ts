import { concat } from "../../base/concat.ts";
import type { Audio } from "../../base/audio.ts";
import { breathe } from "../../base/breathe.ts";
import { checkInteger, checkKeys } from "../../base/check.ts";
import { checkHeldBytes } from "../../base/limits.ts";
import type { Tensor } from "../../base/tensor.ts";
import { encodeMuLaw } from "../../dsp-wasm/level.ts";
import { checkAudio } from "../../formats/audio/check_audio.ts";

/** Options of {@linkcode muLaw}. */
export interface MuLawOptions {
  /**
   * The number of codes, from 2 to 256; torchaudio's `quantization_channels`.
   *
   * @default {256}
   */
  levels?: number;
}

/**
 * Compands and quantizes audio as WaveNet does, by the formula of torchaudio's `mu_law_encoding`.
 * The shape is `(frames,)` for mono and `(channels, frames)` otherwise. A sample beyond ±1 gets
 * the first or the last code, so normalize first.
 *
 * @example
 * ```ts
 * import { Audio, muLaw } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const codes = await muLaw(Audio.from(Float32Array.of(-1, 0, 0.5, 1), 8000));
 * assert.deepEqual(codes.data, Uint8Array.of(0, 128, 239, 255));
 * ```
 */
export async function muLaw(audio: Audio, options: MuLawOptions = {}): Promise<Tensor<"uint8">> {
  checkAudio("muLaw", audio);
  checkKeys("muLaw", options, ["levels"]);
  const levels = checkInteger("levels", options.levels ?? 256, { min: 2, max: 256 });
  const { channels } = audio;

  const planes = Array.from({ length: channels }, (): Uint8Array[] => []);
  let frames = 0;
  for await (const block of encodeMuLaw(audio, levels)) {
    frames += block[0].length;
    checkHeldBytes("the mu-law codes", frames * channels);
    block.forEach((codes, channel) => planes[channel].push(codes));
    await breathe();
  }
  const shape = channels === 1 ? [frames] : [channels, frames];
  return { dtype: "uint8", shape, data: concat(planes.flat()) };
}

import { Audio } from "../../base/audio.ts";
import { checkInteger, checkKeys, invalidOption } from "../../base/check.ts";
import { MAX_CHANNELS } from "../../base/limits.ts";
import type { Tensor } from "../../base/tensor.ts";
import { decodeMuLaw } from "../../dsp-wasm/level.ts";
import { checkTensor } from "../../formats/tensors.ts";
import type { MuLawOptions } from "./mu_law.ts";

/** Options of {@linkcode muLawInverse}. */
export interface MuLawInverseOptions extends MuLawOptions {
  /** The rate of the audio in Hz, which the codes do not carry. */
  sampleRate: number;
}

/**
 * Turns mu-law codes back into audio, by the formula of torchaudio's `mu_law_decoding`. The tensor
 * must be uint8, of shape `(frames,)` or `(channels, frames)`.
 *
 * @example
 * ```ts
 * import { muLawInverse } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const codes = { dtype: "uint8", shape: [2], data: Uint8Array.of(0, 255) } as const;
 * const audio = muLawInverse(codes, { sampleRate: 8000 });
 * assert.deepEqual(await audio.collect(), [Float32Array.of(-1, 1)]);
 * ```
 */
export function muLawInverse(codes: Tensor, options: MuLawInverseOptions): Audio {
  const { dtype, shape, data } = checkTensor("the codes", codes);
  checkKeys("muLawInverse", options ?? {}, ["sampleRate", "levels"]);
  const levels = checkInteger("levels", options?.levels ?? 256, { min: 2, max: 256 });
  const [channels, frames] = shape.length === 1 ? [1, shape[0]] : shape;
  if (dtype !== "uint8" || shape.length > 2 || !(channels >= 1 && channels <= MAX_CHANNELS)) {
    throw invalidOption(
      "mu-law codes must be uint8 of shape (frames,) or (channels, frames), " +
        `not ${dtype} of shape (${shape.join(", ")})`,
    );
  }
  const planes = Array.from(
    { length: channels },
    (_, channel) => (data as Uint8Array).subarray(channel * frames, (channel + 1) * frames),
  );
  const blocks = (): ReturnType<typeof decodeMuLaw> => decodeMuLaw(planes, levels);
  const sampleRate = options?.sampleRate;
  return new Audio({ stage: "muLawInverse", sampleRate, channels, frames, blocks });
}

import { checkChoice, checkInteger, checkKeys, checkNumber } from "../../base/check.ts";
import { defineFeature, type Feature } from "./feature.ts";
import { BAND_COUNTS, checkNorm, MEL_BAND_KEYS, type MelBandOptions, planMelBands } from "./mel.ts";

/** Options of {@linkcode mfcc}. */
export interface MfccOptions extends MelBandOptions {
  /**
   * The number of coefficients. There are never more than `nMels`.
   *
   * @default {20}
   */
  nMfcc?: number;
  /**
   * The type of the cosine transform.
   *
   * @default {2}
   */
  dctType?: 1 | 2 | 3;
  /**
   * `"ortho"` makes the cosine transform orthonormal, and `null` leaves it unscaled.
   *
   * @default {"ortho"}
   */
  norm?: "ortho" | null;
  /**
   * Above 0, coefficient `n` is multiplied by `1 + lifter / 2 * sin(π * (n + 1) / lifter)`.
   *
   * @default {0}
   */
  lifter?: number;
  /**
   * The `norm` of the mel filters.
   *
   * @default {"slaney"}
   */
  melNorm?: "slaney" | null;
}

/**
 * Mel-frequency cepstral coefficients, as `librosa.feature.mfcc`: `[nMfcc, frames]`.
 *
 * @example
 * ```ts
 * import { Audio, extract, mfcc } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const cepstra = await extract(Audio.from(new Float32Array(22050), 22050), mfcc({ nMfcc: 13 }));
 * assert.deepEqual(cepstra.shape, [13, 44]);
 * ```
 */
export function mfcc(options: MfccOptions = {}): Feature<"float32"> {
  checkKeys("mfcc", options, [...MEL_BAND_KEYS, "nMfcc", "dctType", "norm", "lifter", "melNorm"]);
  const { nMfcc = 20, nMels = 128, dctType = 2, lifter = 0 } = options;
  const bands = planMelBands(options, checkNorm("melNorm", options.melNorm, "slaney"));
  const count = Math.min(checkInteger("nMfcc", nMfcc, BAND_COUNTS), nMels);
  const orthonormal = checkNorm("norm", options.norm, "ortho");
  if (checkChoice("dctType", dctType, [1, 2, 3]) === 1) checkInteger("nMels", nMels, { min: 2 });
  checkNumber("lifter", lifter, { min: 0 });
  return defineFeature("mfcc", "float32", {
    plan(sampleRate) {
      const { framing, kernel } = bands(sampleRate);
      return { framing, kernel: (wasm) => kernel(wasm).mfcc(count, dctType, orthonormal, lifter) };
    },
  });
}

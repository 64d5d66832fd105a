import { checkKeys, checkNumber } from "../../base/check.ts";
import { defineFeature, type Feature } from "./feature.ts";
import { SPECTRUM_KEYS, spectrumFraming, type SpectrumOptions } from "./framing.ts";

/** Options of {@linkcode spectralRolloff}. */
export interface SpectralRolloffOptions extends SpectrumOptions {
  /**
   * The share of the summed magnitudes, between 0 and 1.
   *
   * @default {0.85}
   */
  rollPercent?: number;
}

/**
 * The frequency in hertz up to which a frame holds `rollPercent` of its magnitude, as
 * `librosa.feature.spectral_rolloff`: `[1, frames]`.
 *
 * @example
 * ```ts
 * import { Audio, extract, spectralRolloff } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const tone = new Float32Array(22050).map((_, n) => Math.sin(2 * Math.PI * 1000 * n / 22050));
 * const { data } = await extract(Audio.from(tone, 22050), spectralRolloff());
 * assert(Math.abs(data[20] - 1000) < 20);
 * ```
 */
export function spectralRolloff(options: SpectralRolloffOptions = {}): Feature<"float32"> {
  checkKeys("spectralRolloff", options, [...SPECTRUM_KEYS, "rollPercent"]);
  const { rollPercent = 0.85 } = options;
  checkNumber("rollPercent", rollPercent, { above: 0, max: 1 });
  const framing = spectrumFraming(options);
  return defineFeature("spectralRolloff", "float32", {
    plan: (rate) => ({
      framing,
      kernel: (wasm) => wasm.FeatureKernel.rolloff(rate / framing.length, rollPercent),
    }),
  });
}

import { checkKeys, checkNumber } from "../../base/check.ts";
import { AMIN_RANGE } from "./decibels.ts";
import { defineFeature, type Feature } from "./feature.ts";
import { SPECTRUM_KEYS, spectrumFraming, type SpectrumOptions } from "./framing.ts";

/** Options of {@linkcode spectralFlatness}. */
export interface SpectralFlatnessOptions extends SpectrumOptions {
  /**
   * The exponent of each bin's magnitude.
   *
   * @default {2}
   */
  power?: number;
  /**
   * The least value that a bin counts as, after `power`.
   *
   * @default {1e-10}
   */
  amin?: number;
}

/**
 * How much each frame is like noise (1) rather than a tone (0), as
 * `librosa.feature.spectral_flatness`: `[1, frames]`.
 *
 * @example
 * ```ts
 * import { Audio, extract, spectralFlatness } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const tone = new Float32Array(22050).map((_, n) => Math.sin(2 * Math.PI * 1000 * n / 22050));
 * const { data } = await extract(Audio.from(tone, 22050), spectralFlatness());
 * assert(data[20] < 1e-6);
 * ```
 */
export function spectralFlatness(options: SpectralFlatnessOptions = {}): Feature<"float32"> {
  checkKeys("spectralFlatness", options, [...SPECTRUM_KEYS, "power", "amin"]);
  const { power = 2, amin = 1e-10 } = options;
  checkNumber("power", power, { above: 0 });
  checkNumber("amin", amin, AMIN_RANGE);
  const framing = spectrumFraming(options);
  return defineFeature("spectralFlatness", "float32", {
    plan: () => ({ framing, kernel: (wasm) => wasm.FeatureKernel.flatness(amin, power) }),
  });
}

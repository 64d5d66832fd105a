import { checkFlag, checkKeys, checkNumber } from "../../base/check.ts";
import { defineFeature, type Feature } from "./feature.ts";
import { SPECTRUM_KEYS, spectrumFraming, type SpectrumOptions } from "./framing.ts";

/** Options of {@linkcode spectralBandwidth}. */
export interface SpectralBandwidthOptions extends SpectrumOptions {
  /**
   * The power that each bin's distance from the centroid is raised to.
   *
   * @default {2}
   */
  p?: number;
  /**
   * Whether each frame's magnitudes are first divided by their sum.
   *
   * @default {true}
   */
  norm?: boolean;
}

/**
 * The spread of each frame around its centroid in hertz, as `librosa.feature.spectral_bandwidth`:
 * `[1, frames]`.
 *
 * @example
 * ```ts
 * import { Audio, extract, spectralBandwidth } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const tone = new Float32Array(22050).map((_, n) => Math.sin(2 * Math.PI * 1000 * n / 22050));
 * const { data } = await extract(Audio.from(tone, 22050), spectralBandwidth());
 * assert(data[20] < 50);
 * ```
 */
export function spectralBandwidth(options: SpectralBandwidthOptions = {}): Feature<"float32"> {
  checkKeys("spectralBandwidth", options, [...SPECTRUM_KEYS, "p", "norm"]);
  const { p = 2, norm = true } = options;
  checkNumber("p", p, { above: 0 });
  checkFlag("norm", norm);
  const framing = spectrumFraming(options);
  return defineFeature("spectralBandwidth", "float32", {
    plan: (rate) => ({
      framing,
      kernel: (wasm) => wasm.FeatureKernel.bandwidth(rate / framing.length, p, norm),
    }),
  });
}

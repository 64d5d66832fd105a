import { checkKeys } from "../../base/check.ts";
import { defineFeature, type Feature } from "./feature.ts";
import { SPECTRUM_KEYS, spectrumFraming, type SpectrumOptions } from "./framing.ts";

/**
 * The mean frequency of each frame in hertz, weighted by magnitude, as
 * `librosa.feature.spectral_centroid`: `[1, frames]`.
 *
 * @example
 * ```ts
 * import { Audio, extract, spectralCentroid } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const tone = new Float32Array(22050).map((_, n) => Math.sin(2 * Math.PI * 1000 * n / 22050));
 * const { data } = await extract(Audio.from(tone, 22050), spectralCentroid());
 * assert.equal(Math.round(data[20]), 1000);
 * ```
 */
export function spectralCentroid(options: SpectrumOptions = {}): Feature<"float32"> {
  checkKeys("spectralCentroid", options, SPECTRUM_KEYS);
  const framing = spectrumFraming(options);
  return defineFeature("spectralCentroid", "float32", {
    plan: (rate) => ({
      framing,
      kernel: (wasm) => wasm.FeatureKernel.centroid(rate / framing.length),
    }),
  });
}

import { checkFlag, checkInteger, checkKeys, checkNumber } from "../../base/check.ts";
import { defineFeature, type Feature } from "./feature.ts";
import { SPECTRUM_KEYS, spectrumFraming, type SpectrumOptions } from "./framing.ts";

/** Options of {@linkcode chroma}. */
export interface ChromaOptions extends SpectrumOptions {
  /**
   * Pitch classes in an octave.
   *
   * @default {12}
   */
  nChroma?: number;
  /**
   * How far the audio is from A = 440 Hz, in pitch classes. By default it is estimated, for which
   * the whole power spectrogram is held until the audio ends.
   */
  tuning?: number;
  /**
   * The order of the norm that each frame is divided by: `Infinity` for its largest value, 1 for
   * its sum, and so on, or `null` for none.
   *
   * @default {Infinity}
   */
  norm?: number | null;
  /**
   * The octave that counts most, in octaves above 27.5 Hz.
   *
   * @default {5}
   */
  ctroct?: number;
  /**
   * The width of the bell around `ctroct`, in octaves; `null` counts all octaves alike.
   *
   * @default {2}
   */
  octwidth?: number | null;
  /**
   * Whether the first row is C instead of A.
   *
   * @default {true}
   */
  baseC?: boolean;
}

const KEYS = [...SPECTRUM_KEYS, "nChroma", "tuning", "norm", "ctroct", "octwidth", "baseC"];

/**
 * The power in each pitch class, as `librosa.feature.chroma_stft`: `[nChroma, frames]`.
 *
 * @example
 * ```ts
 * import { Audio, chroma, extract } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const tone = new Float32Array(22050).map((_, n) => Math.sin(2 * Math.PI * 440 * n / 22050));
 * const { data, shape: [, frames] } = await extract(Audio.from(tone, 22050), chroma());
 * assert.equal(data[9 * frames + 20], 1); // row 9 is A
 * ```
 */
export function chroma(options: ChromaOptions = {}): Feature<"float32"> {
  checkKeys("chroma", options, KEYS);
  const { nChroma = 12, tuning, norm = Infinity, ctroct = 5, octwidth = 2, baseC = true } = options;
  const framing = spectrumFraming(options);
  checkInteger("nChroma", nChroma, { min: 1, max: 256 });
  if (tuning !== undefined) checkNumber("tuning", tuning, { min: -nChroma, max: nChroma });
  if (norm !== null && norm !== Infinity) checkNumber("norm", norm, { above: 0 });
  checkNumber("ctroct", ctroct);
  if (octwidth !== null) checkNumber("octwidth", octwidth, { above: 0 });
  checkFlag("baseC", baseC);
  return defineFeature("chroma", "float32", {
    plan: (rate) => ({
      framing,
      kernel: ({ FeatureClasses, FeatureKernel }) =>
        FeatureKernel.chroma(
          new FeatureClasses(rate, framing.length, nChroma, ctroct, octwidth, baseC),
          tuning,
          norm,
        ),
    }),
  });
}

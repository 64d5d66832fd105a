import { checkFlag, checkKeys, checkNumber } from "../../base/check.ts";
import type { FeaturePlan } from "../../dsp-wasm/features.ts";
import { defineFeature, type Feature } from "./feature.ts";
import { binsOf, SPECTRUM_KEYS, type SpectrumOptions, stftFraming } from "./framing.ts";

/** Options of {@linkcode stft}. */
export interface StftOptions extends SpectrumOptions {
  /** The exponent of each bin's magnitude: 1 for magnitude, 2 for power. Absent, bins are complex. */
  power?: number;
  /**
   * Whether to give decibels, at most 80 below the largest: librosa's `amplitude_to_db` if `power`
   * is absent or 1, and otherwise its `power_to_db`.
   *
   * @default {false}
   */
  db?: boolean;
}

/**
 * The short-time Fourier transform, as `librosa.stft`: complex, `[1 + nFft / 2, frames]`.
 *
 * @example
 * ```ts
 * import { Audio, extract, stft } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const spectrum = await extract(Audio.from(new Float32Array(8000), 8000), stft({ nFft: 512 }));
 * assert.equal(spectrum.dtype, "complex64");
 * assert.deepEqual(spectrum.shape, [257, 63]);
 * ```
 */
export function stft(
  options?: StftOptions & { power?: undefined; db?: false },
): Feature<"complex64">;
/**
 * A spectrogram of magnitudes, powers or decibels, `[1 + nFft / 2, frames]`.
 *
 * @example
 * ```ts
 * import { Audio, extract, stft } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const silence = await extract(Audio.from(new Float32Array(8000), 8000), stft({ db: true }));
 * assert.equal(silence.data[0], -100);
 * ```
 */
export function stft(options: StftOptions & ({ power: number } | { db: true })): Feature<"float32">;
/** The STFT, for options whose effect on the dtype is known only at run time. */
export function stft(options?: StftOptions): Feature<"float32" | "complex64">;
export function stft(options: StftOptions = {}): Feature<"float32" | "complex64"> {
  checkKeys("stft", options, [...SPECTRUM_KEYS, "power", "db"]);
  const { db = false, power = db ? 1 : undefined } = options;
  checkFlag("db", db);
  if (power !== undefined) checkNumber("power", power, { above: 0 });
  const framing = stftFraming(options);
  const plan: FeaturePlan = {
    framing,
    layout: power === undefined ? "complex" : undefined,
    kernel(wasm) {
      const spectrum = wasm.FeatureKernel.stft(binsOf(framing), power);
      return db ? spectrum.decibels(power === 1) : spectrum;
    },
  };
  return defineFeature("stft", power === undefined ? "complex64" : "float32", { plan: () => plan });
}

import {
  checkFlag,
  checkInteger,
  checkKeys,
  checkNumber,
  invalidOption,
} from "../../base/check.ts";
import { WavemillError } from "../../base/error.ts";
import type { FeaturePlan } from "../../dsp-wasm/features.ts";
import { defineFeature, type Feature } from "./feature.ts";
import { SPECTRUM_KEYS, spectrumFraming, type SpectrumOptions } from "./framing.ts";

/** The options that {@linkcode mel} and {@linkcode mfcc} share. */
export interface MelBandOptions extends SpectrumOptions {
  /**
   * The number of bands.
   *
   * @default {128}
   */
  nMels?: number;
  /**
   * Where the lowest band starts, in hertz.
   *
   * @default {0}
   */
  fmin?: number;
  /** Where the highest band ends, in hertz. By default, at half the sample rate. */
  fmax?: number;
  /**
   * Whether to use HTK's mel scale instead of Slaney's.
   *
   * @default {false}
   */
  htk?: boolean;
  /**
   * The exponent of each bin's magnitude: 1 for magnitude, 2 for power.
   *
   * @default {2}
   */
  power?: number;
}

/** Options of {@linkcode mel}. */
export interface MelOptions extends MelBandOptions {
  /**
   * `"slaney"` gives each band's filter an area of 1, and `null` a height of 1.
   *
   * @default {"slaney"}
   */
  norm?: "slaney" | null;
  /**
   * Whether to give decibels, at most 80 below the largest: librosa's `amplitude_to_db` if `power`
   * is 1, and otherwise its `power_to_db`.
   *
   * @default {false}
   */
  db?: boolean;
}

export const MEL_BAND_KEYS = [...SPECTRUM_KEYS, "nMels", "fmin", "fmax", "htk", "power"] as const;
export const BAND_COUNTS = { min: 1, max: 4096 } as const;

/**
 * The mel spectrogram, as `librosa.feature.melspectrogram`: `[nMels, frames]`.
 *
 * @example
 * ```ts
 * import { Audio, extract, mel } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const speech = mel({ nFft: 400, hopLength: 160, nMels: 80, db: true });
 * const spectrogram = await extract(Audio.from(new Float32Array(16000), 16000), speech);
 * assert.deepEqual(spectrogram.shape, [80, 101]);
 * ```
 */
export function mel(options: MelOptions = {}): Feature<"float32"> {
  checkKeys("mel", options, [...MEL_BAND_KEYS, "norm", "db"]);
  const { db = false, norm, power } = options;
  checkFlag("db", db);
  const bands = planMelBands(options, checkNorm("norm", norm, "slaney"));
  return defineFeature("mel", "float32", {
    plan(sampleRate) {
      const { framing, kernel } = bands(sampleRate);
      return { framing, kernel: db ? (wasm) => kernel(wasm).decibels(power === 1) : kernel };
    },
  });
}

/** Whether a `norm` is on: it is `on` by default, and `null` turns it off. */
export function checkNorm(name: string, norm: unknown, on: string): boolean {
  if (norm === undefined || norm === on || norm === null) return norm !== null;
  throw invalidOption(`${name} must be "${on}" or null, not ${Deno.inspect(norm)}`);
}

/** Checks the options now, and gives the function that plans the bands for a sample rate. */
export function planMelBands(
  options: MelBandOptions,
  unitArea: boolean,
): (sampleRate: number) => FeaturePlan {
  const { nMels = 128, fmin = 0, fmax, htk = false, power = 2 } = options;
  const framing = spectrumFraming(options);
  checkInteger("nMels", nMels, BAND_COUNTS);
  checkNumber("fmin", fmin, { min: 0 });
  if (fmax !== undefined) checkNumber("fmax", fmax, { above: fmin });
  checkNumber("power", power, { above: 0 });
  const scale = checkFlag("htk", htk) ? "htk" : "slaney";
  return (rate) => {
    if (fmin >= rate / 2) {
      throw new WavemillError(
        "unsupported_rate",
        `audio at ${rate} Hz holds nothing above fmin (${fmin} Hz); lower fmin, or resample first`,
      );
    }
    const top = fmax ?? rate / 2;
    return {
      framing,
      kernel: ({ FeatureBands, FeatureKernel }) =>
        FeatureKernel.mel(
          new FeatureBands(rate, framing.length, nMels, fmin, top, scale, unitArea),
          power,
        ),
    };
  };
}

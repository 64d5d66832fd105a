import { checkChoice, checkInteger, checkKeys } from "../../base/check.ts";
import { WavemillError } from "../../base/error.ts";
import type { FeaturePlan } from "../../dsp-wasm/features.ts";
import { defineFeature, type Feature } from "./feature.ts";
import { spectrumFraming } from "./framing.ts";

/** Options of {@linkcode whisper}. */
export interface WhisperOptions {
  /**
   * The number of bands: 128 for large-v3 and turbo, and 80 for the earlier models.
   *
   * @default {80}
   */
  nMels?: 80 | 128;
  /**
   * The whole seconds that the audio is filled to with silence, or cut to with a warning. `null`
   * takes the audio as it is.
   *
   * @default {30}
   */
  chunkLength?: number | null;
}

const RATE = 16000;
const N_FFT = 400;
const HOP = 160;

/**
 * The input of OpenAI's Whisper models, as transformers' `WhisperFeatureExtractor`: `[nMels,
 * 3000]`. The audio must be mono at 16,000 Hz.
 *
 * @example
 * ```ts
 * import { Audio, extract, whisper } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const input = await extract(Audio.from(new Float32Array(16000), 16000), whisper());
 * assert.deepEqual(input.shape, [80, 3000]);
 * ```
 */
export function whisper(options: WhisperOptions = {}): Feature<"float32"> {
  checkKeys("whisper", options, ["nMels", "chunkLength"]);
  const { nMels = 80, chunkLength = 30 } = options;
  checkChoice("nMels", nMels, [80, 128]);
  if (chunkLength !== null) checkInteger("chunkLength", chunkLength, { min: 1, max: 600 });
  const fixedLength = chunkLength === null ? undefined : chunkLength * RATE;
  const plan: FeaturePlan = {
    framing: {
      ...spectrumFraming({ nFft: N_FFT, hopLength: HOP, padMode: "reflect" }),
      // Whisper drops the last frame, as does padding that is one hop short.
      padding: [N_FFT / 2, N_FFT / 2 - HOP],
      fixedLength,
    },
    kernel: ({ FeatureBands, FeatureKernel }) =>
      FeatureKernel.whisper(new FeatureBands(RATE, N_FFT, nMels, 0, RATE / 2, "slaney", true)),
  };
  return defineFeature("whisper", "float32", {
    plan(sampleRate, channels) {
      if (sampleRate !== RATE) {
        throw new WavemillError(
          "unsupported_rate",
          `whisper needs audio at ${RATE} Hz, not ${sampleRate} Hz; ` +
            `use resample(${RATE}) or --rate ${RATE}`,
        );
      }
      if (channels !== 1) {
        throw new WavemillError(
          "unsupported_channels",
          `whisper needs mono audio, not ${channels} channels; ` +
            'use channels("mono") or --channels mono',
        );
      }
      return plan;
    },
    warning(frames) {
      if (fixedLength === undefined || frames <= fixedLength) return;
      return `cut_to_chunk: whisper took the first ${chunkLength} s of ` +
        `${(frames / RATE).toFixed(2)} s; to keep the rest, cut the audio into clips first, ` +
        "with segment() or --segment";
    },
  });
}

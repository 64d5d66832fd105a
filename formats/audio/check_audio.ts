// What the audio encoders ask of their input.
import { Audio } from "../../base/audio.ts";
import { invalidOption } from "../../base/check.ts";
import { WavemillError } from "../../base/error.ts";

/** Refuses what is easily passed in the place of audio, such as the item that holds it. */
export function checkAudio(owner: string, audio: unknown): void {
  if (audio instanceof Audio) return;
  throw invalidOption(`${owner}() takes audio: item.audio, or Audio.from(samples, sampleRate)`);
}

/** Refuses more than `most` channels, which is all that `format` is written with. */
export function checkChannels(format: string, { channels }: Audio, most: number): void {
  if (channels <= most) return;
  throw new WavemillError(
    "unsupported_channels",
    `${format} is written with at most ${most} channels, and this audio has ${channels}; ` +
      "mix or pick channels first, with channels() or --channels, or write WAV",
  );
}

/** The error for audio at a rate that is not among those that `rule` describes. */
export function unsupportedRate(rule: string, { sampleRate }: Audio): WavemillError {
  return new WavemillError(
    "unsupported_rate",
    `${rule}, and this audio is at ${sampleRate} Hz; ` +
      "resample it first, with resample() or --rate, or write WAV",
  );
}

/** Refuses audio that turned out to have no frames: readers take such a file for a damaged one. */
export function checkNotEmpty(format: string, frames: number | undefined): void {
  if (frames !== 0) return;
  throw new WavemillError(
    "no_audio",
    `there are no samples, and an empty ${format} file cannot be read; ` +
      "filter such audio out, or write WAV",
  );
}

import type { Audio, Block } from "../../base/audio.ts";
import { checkChoice, checkKeys, checkNumber, invalidOption } from "../../base/check.ts";
import type { Encoded } from "../../base/content.ts";
import { WavemillError } from "../../base/error.ts";
import { feedBlocks, type Mp3Span, tagMp3 } from "../../dsp-wasm/encode.ts";
import { streamed } from "../streamed.ts";
import { checkAudio, checkChannels, unsupportedRate } from "./check_audio.ts";
import { encodeLossy } from "./lossy.ts";

/** Options of {@linkcode mp3}. Give one or neither. */
export interface Mp3Options {
  /**
   * A constant bitrate in kbit/s, for all channels together: 8, 16, 24, 32, 40, 48, 64, 80, 96,
   * 112, 128, 160, 192, 224, 256 or 320. From 32 kHz up it must be at least 32; below that at most
   * 160, and below 16 kHz at most 64.
   */
  bitrate?: number;
  /**
   * The quality at a variable bitrate, as LAME's `-V`: from 0, the best, to 9, the smallest.
   *
   * @default {2}
   */
  quality?: number;
}

const RATES = [8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000] as const;
const BITRATES = [8, 16, 24, 32, 40, 48, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320] as const;
/** What is left of 1,152 samples after the encoder's delay and the decoder's. */
const AFTER_DELAY = 1152 - 576 - 529;

/**
 * Encodes mono or stereo audio as an MP3 file, with LAME. The file states its delay and padding, so
 * it decodes to the same number of frames. The rate must be one of MP3's nine, from 8 to 48 kHz;
 * nothing is resampled. A sample beyond ±1 clips, with a warning.
 *
 * @example
 * ```ts
 * import { Audio, mp3, toBytes } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const second = Audio.from(new Float32Array(44100), 44100);
 * const bytes = await toBytes(mp3(second, { bitrate: 128 }));
 * assert.equal(Math.floor(bytes.length / 1000), 17);
 * ```
 */
export function mp3(audio: Audio, options: Mp3Options = {}): Encoded {
  checkAudio("mp3", audio);
  checkKeys("mp3", options, ["bitrate", "quality"]);
  const constant = options.bitrate !== undefined;
  if (constant && options.quality !== undefined) {
    throw invalidOption("mp3 takes a bitrate or a quality, not both");
  }
  const mode = constant
    ? { bitrate: checkChoice("the bitrate of MP3, in kbit/s,", options.bitrate, BITRATES) }
    : { vbrQuality: checkNumber("the quality of MP3", options.quality ?? 2, { min: 0, max: 9 }) };

  checkChannels("MP3", audio, 2);
  const sampleRate = RATES.find((rate) => rate === audio.sampleRate);
  if (!sampleRate) throw unsupportedRate(`MP3 holds only ${RATES.join(", ")} Hz`, audio);
  if (mode.bitrate !== undefined) checkBitrateAt(sampleRate, mode.bitrate);

  // Left to choose its output rate, LAME would resample.
  const format = { sampleRate, outputSampleRate: sampleRate, channels: audio.channels as 1 | 2 };
  return streamed((warn) => {
    const span = { lead: 0, frames: 0 };
    const blocks = withLead(feedBlocks(audio, warn), span);
    const chunks = encodeLossy("audio/mpeg", { ...format, ...mode }, blocks);
    return tagMp3(chunks, sampleRate, constant, span);
  });
}

/**
 * ffmpeg loses the delay of a clip that ends in the same MP3 frame as the delay does, so silence
 * moves such a clip into the next. Only the last block can be short.
 */
async function* withLead(blocks: AsyncIterable<Block>, span: Mp3Span): AsyncGenerator<Block> {
  for await (const block of blocks) {
    if (span.frames === 0 && block[0].length < AFTER_DELAY) {
      span.lead = AFTER_DELAY;
      yield block.map(() => new Float32Array(span.lead));
    }
    span.frames += block[0].length;
    yield block;
  }
}

/** LAME would take the nearest bitrate without a word. */
function checkBitrateAt(sampleRate: number, bitrate: number): void {
  const [least, most] = sampleRate >= 32000 ? [32, 320] : [8, sampleRate >= 16000 ? 160 : 64];
  if (bitrate >= least && bitrate <= most) return;
  throw new WavemillError(
    "unsupported_rate",
    `MP3 at ${sampleRate} Hz has bitrates from ${least} to ${most} kbit/s, not ${bitrate}; ` +
      "choose one of those, or a quality, or resample the audio first",
  );
}

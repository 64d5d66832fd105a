// The audio that comes straight from a file, and can be measured without being decoded.
import type { Audio } from "../base/audio.ts";
import { atStage } from "../base/error.ts";

const scanners = new WeakMap<Audio, () => Promise<number>>();

/** Notes how to count the frames of `audio` cheaply. */
export function offerScan(audio: Audio, scan: () => Promise<number>): void {
  scanners.set(audio, scan);
}

/** Counts frames without decoding, if this audio can be. */
export function scanFrames(audio: Audio): Promise<number> | undefined {
  return scanners.get(audio)?.().catch((error) => Promise.reject(atStage("decode", error)));
}

import { Audio } from "../base/audio.ts";
import { abortable } from "./abortable.ts";
import type { AudioItem } from "./item.ts";
import { type Step, step } from "./step.ts";

/**
 * Reads the audio into memory, so that several later steps can read it without decoding it again.
 *
 * @example
 * ```ts
 * import { buffer, decode, match, read } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const results = match("examples/samples/*.flac")
 *   .pipeThrough(read())
 *   .pipeThrough(decode())
 *   .pipeThrough(buffer());
 * for await (const item of results) assert(item.status === "ok" && item.audio.frames! > 0);
 * ```
 */
export function buffer<T extends AudioItem>(): Step<T, T> {
  return step("buffer", async (item: T, signal) => {
    const samples = await abortable(item.audio, signal).collect();
    return { ...item, audio: Audio.from(samples, item.audio.sampleRate) };
  });
}

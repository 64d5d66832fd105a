import { Audio } from "../../base/audio.ts";
import { invalidOption } from "../../base/check.ts";

/** Refuses what is easily passed in the place of audio, such as the item that holds it. */
export function checkAudio(owner: string, audio: unknown): void {
  if (audio instanceof Audio) return;
  throw invalidOption(`${owner}() takes audio: item.audio, or Audio.from(samples, sampleRate)`);
}

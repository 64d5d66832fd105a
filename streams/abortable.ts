import { Audio } from "../base/audio.ts";
import { breathe } from "../base/breathe.ts";

/** Gives `values` until the signal aborts, so that cancelling a stream stops a long file at once. */
export async function* untilAborted<T>(
  values: AsyncIterable<T> | Iterable<T>,
  signal: AbortSignal,
): AsyncGenerator<T> {
  for await (const value of values) {
    await breathe();
    signal.throwIfAborted();
    yield value;
  }
}

/** The same audio, for a step to read: reading stops when the signal aborts. */
export function abortable(audio: Audio, signal: AbortSignal): Audio {
  const { sampleRate, channels, frames } = audio;
  const blocks = (): ReturnType<Audio["blocks"]> => untilAborted(audio.blocks(), signal);
  return new Audio({ sampleRate, channels, frames, blocks });
}

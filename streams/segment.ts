import { Audio, type Block, joinBlocks } from "../base/audio.ts";
import { checkChoice, checkKeys, checkNumber, invalidOption } from "../base/check.ts";
import { checkHeldBytes } from "../base/limits.ts";
import { untilAborted } from "./abortable.ts";
import { type AudioItem, grow, type Grown, skip } from "./item.ts";
import { partKey } from "./keys.ts";
import { expandingStep, type Step } from "./step.ts";

/** Options of {@linkcode segment}. */
export interface SegmentOptions {
  /** The length of each clip. It is rounded to whole frames. */
  seconds: number;
  /**
   * The seconds that each clip shares with the one before.
   *
   * @default {0}
   */
  overlap?: number;
  /**
   * What becomes of a last clip that is too short: kept as it is, padded with silence, or dropped.
   *
   * @default {"keep"}
   */
  last?: "keep" | "pad" | "drop";
}

/** What {@linkcode segment} adds to each clip. */
export interface Clip {
  /** The clip's place among those of its file, from 0. */
  readonly index: number;
  /** When the clip starts, in seconds from the start of the file. */
  readonly start: number;
}

/**
 * Cuts audio into clips in one pass. Each is an item with a key of its own: `a.mp3` gives
 * `a.00000.mp3`, `a.00001.mp3` and so on. Only a few clips are in memory at a time.
 *
 * @example
 * ```ts
 * import { Audio, items, segment } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const clips = items([{ key: "a.wav", audio: Audio.from(new Float32Array(20000), 8000) }])
 *   .pipeThrough(segment({ seconds: 1, last: "drop" }));
 * assert.deepEqual(await Array.fromAsync(clips, ({ key }) => key), ["a.00000.wav", "a.00001.wav"]);
 * ```
 */
export function segment<T extends AudioItem>(options: SegmentOptions): Step<T, Grown<T, Clip>> {
  checkKeys("segment", options, ["seconds", "overlap", "last"]);
  const { seconds, overlap = 0, last = "keep" } = options;
  checkNumber("the length of a segment", seconds, { above: 0 });
  checkNumber("overlap", overlap, { min: 0 });
  checkChoice("last", last, ["keep", "pad", "drop"]);
  if (overlap >= seconds) throw invalidOption("overlap must be shorter than a segment");

  return expandingStep("segment", async function* (item: T & Partial<Clip>, signal) {
    const { sampleRate, channels } = item.audio;
    const length = Math.round(seconds * sampleRate);
    const hop = length - Math.round(overlap * sampleRate);
    if (hop < 1) {
      throw invalidOption(`segments would be less than one frame apart at ${sampleRate} Hz`);
    }

    let index = 0;
    for await (
      const { blocks, frames } of windows(untilAborted(item.audio.blocks(), signal), length, hop)
    ) {
      if (frames < length && last === "drop") break;
      const kept = last === "pad" ? length : frames;
      checkHeldBytes("one segment", kept * channels * Float32Array.BYTES_PER_ELEMENT);
      const audio = Audio.from(joinBlocks(blocks, channels, kept), sampleRate);
      const key = partKey(item, String(index).padStart(5, "0"));
      const start = (item.start ?? 0) + index * hop / sampleRate;
      yield grow<T, Clip>({ ...item, key, audio }, { index: index++, start });
    }
    if (index === 0) yield skip(item, "shorter than one segment");
  });
}

/** Stretches of `length` frames, `hop` apart. A shorter last one comes if it has any new frame. */
async function* windows(
  source: AsyncIterable<Block>,
  length: number,
  hop: number,
): AsyncGenerator<{ blocks: Block[]; frames: number }> {
  let held: Block[] = [];
  let frames = 0;
  let given = 0;
  for await (const block of source) {
    held.push(block);
    frames += block[0].length;
    checkHeldBytes("one segment", frames * block.length * Float32Array.BYTES_PER_ELEMENT);
    while (frames >= length) {
      yield { blocks: slice(held, 0, length), frames: length };
      held = slice(held, hop, frames);
      frames -= hop;
      given = length - hop;
    }
  }
  if (frames > given) yield { blocks: held, frames };
}

function slice(blocks: readonly Block[], from: number, to: number): Block[] {
  const sliced: Block[] = [];
  let start = 0;
  for (const block of blocks) {
    const end = start + block[0].length;
    if (end > from && start < to) {
      sliced.push(block.map((plane) => plane.subarray(Math.max(from - start, 0), to - start)));
    }
    start = end;
  }
  return sliced;
}

import { checkChoice, invalidOption } from "../base/check.ts";
import { branchOut } from "./branches.ts";
import { fail, type Failed, type Item, type Result, type Skipped } from "./item.ts";

/** The streams that {@linkcode partition} gives: one for each tag, and the two that ended early. */
export type Partitions<T extends Item, Tag extends string> =
  & { readonly [Name in Tag]: ReadableStream<T> }
  & { readonly failed: ReadableStream<Failed>; readonly skipped: ReadableStream<Skipped> };

/**
 * Splits results into the streams `ok`, `failed` and `skipped`. A stream of items that is locked,
 * as piping locks it, sets the pace; any other keeps its results for later, unless it is cancelled.
 *
 * @example
 * ```ts
 * import { decode, match, partition, read } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const { ok, failed } = partition(match("examples/samples").pipeThrough(read()).pipeThrough(decode()));
 * for await (const item of ok) assert(item.audio.sampleRate > 0);
 * assert.deepEqual(await Array.fromAsync(failed, ({ code }) => code), ["not_audio"]);
 * ```
 */
export function partition<T extends Item>(stream: ReadableStream<Result<T>>): Partitions<T, "ok">;
/**
 * Splits the items further, by the tag that `tagOf` gives each. If it throws, that item fails.
 *
 * @example
 * ```ts
 * import { items, partition } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const { short, long } = partition(
 *   items([{ key: "a", seconds: 2 }, { key: "b", seconds: 90 }]),
 *   ["short", "long"],
 *   (item) => item.seconds < 30 ? "short" : "long",
 * );
 * assert.deepEqual(await Array.fromAsync(long, ({ key }) => key), ["b"]);
 * assert.deepEqual(await Array.fromAsync(short, ({ key }) => key), ["a"]);
 * ```
 */
export function partition<T extends Item, const Tag extends string>(
  stream: ReadableStream<Result<T>>,
  tags: readonly Tag[],
  tagOf: (item: T) => NoInfer<Tag> | Promise<NoInfer<Tag>>,
): Partitions<T, Tag>;
export function partition<T extends Item>(
  stream: ReadableStream<Result<T>>,
  tags: readonly string[] = ["ok"],
  tagOf: (item: T) => string | Promise<string> = () => "ok",
): Record<string, ReadableStream<Result<T>>> {
  const names = [...tags, "failed", "skipped"];
  if (new Set(names).size < names.length) {
    throw invalidOption('tags must differ from each other, and from "failed" and "skipped"');
  }
  const to = (
    name: string,
    result: Result<T>,
  ): [number[], Result<T>] => [[names.indexOf(name)], result];
  const streams = branchOut(stream, names.length, {
    // What has failed or been skipped holds no samples, so any number of those can wait.
    holdsUp: (branch, hasReader) => hasReader && branch < tags.length,
    async route(result) {
      if (result.status !== "ok") return to(result.status, result);
      try {
        return to(checkChoice("the tag", await tagOf(result), tags), result);
      } catch (error) {
        return to("failed", fail(result, "partition", error));
      }
    },
  });
  return Object.fromEntries(names.map((name, index) => [name, streams[index]]));
}

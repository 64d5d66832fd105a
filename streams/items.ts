import { grow, type Grown, type Item, newItem, type Result } from "./item.ts";
import { streamOf } from "./source.ts";

/**
 * Starts a stream from values in memory, such as bytes to decode or an `Audio`. Each needs a `key`,
 * which is also its `path` unless it has one.
 *
 * @example
 * ```ts
 * import { decode, items, measure } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const data = await Deno.readFile("examples/samples/duet.flac");
 * const [result] = await Array.fromAsync(
 *   items([{ key: "upload", data }]).pipeThrough(decode()).pipeThrough(measure()),
 * );
 * assert.equal(result.status === "ok" && result.sampleRate, 22050);
 * ```
 */
export function items<T extends { readonly key: string }>(
  values: Iterable<T> | AsyncIterable<T>,
): ReadableStream<Result<Grown<Item, T>>> {
  return streamOf({
    async *inputs() {
      for await (const value of values) yield grow<Item, T>(newItem(value.key, value.key), value);
    },
    includes: () => false,
  });
}

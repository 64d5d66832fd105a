import { checkInteger } from "../base/check.ts";
import { branchOut } from "./branches.ts";

/**
 * Gives every value of a stream to each of `count` branches. Unlike `tee`, it holds at most 16
 * values for a slow branch, and the others then wait. So read all branches at the same time, as
 * `merge` and `joinByKey` do, or cancel those that you do not need.
 *
 * @example
 * ```ts
 * import { fork, items, map, merge } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const [a, b] = fork(items([{ key: "song" }]));
 * const results = merge(
 *   a.pipeThrough(map(() => ({ key: "song-fast" }))),
 *   b.pipeThrough(map(() => ({ key: "song-slow" }))),
 * );
 * const keys = await Array.fromAsync(results, ({ key }) => key);
 * assert.deepEqual(keys.sort(), ["song-fast", "song-slow"]);
 * ```
 */
export function fork<T>(stream: ReadableStream<T>, count: number = 2): ReadableStream<T>[] {
  checkInteger("the number of branches", count, { min: 1 });
  const all = [...Array(count).keys()];
  return branchOut(stream, count, { route: (value) => [all, value], holdsUp: () => true });
}

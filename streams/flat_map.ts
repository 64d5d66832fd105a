import { grow, type Grown, type Item, skip } from "./item.ts";
import { checkAdded } from "./map.ts";
import { expandingStep, type Step } from "./step.ts";

/**
 * Makes several items of one: a copy for each object that `fn` gives, with that object's members
 * added. Give each its own `key` if it is to be written. An item that gives none is skipped.
 *
 * @example
 * ```ts
 * import { flatMap, items } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const results = items([{ key: "a" }])
 *   .pipeThrough(flatMap(({ key }) => [0.9, 1.1].map((speed) => ({ key: `${key}-${speed}`, speed }))));
 * assert.deepEqual(await Array.fromAsync(results, ({ key }) => key), ["a-0.9", "a-1.1"]);
 * ```
 */
export function flatMap<T extends Item, Added extends object>(
  fn: (item: NoInfer<T>) => Iterable<Added> | AsyncIterable<Added> | Promise<Iterable<Added>>,
): Step<T, Grown<T, Added>> {
  return expandingStep("flatMap", async function* (item: T) {
    let count = 0;
    for await (const added of await fn(item)) {
      count++;
      yield grow<T, Added>(item, checkAdded(added));
    }
    if (count === 0) yield skip(item, "flatMap gave nothing");
  });
}

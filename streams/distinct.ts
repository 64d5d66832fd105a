import { type Item, skip } from "./item.ts";
import { type Step, step } from "./step.ts";

/**
 * Keeps the first item with each identity, by default its key, and skips the later ones. A job's
 * `pipeline` sees one input at a time, so to compare inputs with each other, use it in `select`.
 *
 * @example
 * ```ts
 * import { distinct, items } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const results = items([{ key: "a.wav" }, { key: "A.wav" }])
 *   .pipeThrough(distinct(({ key }) => key.toLowerCase()));
 * assert.deepEqual(await Array.fromAsync(results, ({ status }) => status), ["ok", "skipped"]);
 * ```
 */
export function distinct<T extends Item>(
  identify: (item: NoInfer<T>) => string | number | Promise<string | number> = (item) => item.key,
): Step<T, T> {
  const firstKeys = new Map<string | number, string>();
  return step("distinct", async (item: T) => {
    const identity = await identify(item);
    const first = firstKeys.get(identity);
    if (first !== undefined) return skip(item, `duplicate of ${first}`);
    firstKeys.set(identity, item.key);
    return item;
  });
}

import { checkKeys } from "../base/check.ts";
import { type Item, skip } from "./item.ts";
import { type Step, step } from "./step.ts";

/** Options of {@linkcode filter}. */
export interface FilterOptions {
  /**
   * The reason that the skipped items give.
   *
   * @default {"filtered out"}
   */
  reason?: string;
}

/**
 * Keeps the items that `keep` is true of. The others become skipped, so none goes uncounted.
 *
 * @example
 * ```ts
 * import { filter, items } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const results = items([{ key: "a.wav" }, { key: "b.mp3" }])
 *   .pipeThrough(filter(({ key }) => key.endsWith(".wav")));
 * assert.deepEqual(await Array.fromAsync(results, ({ status }) => status), ["ok", "skipped"]);
 * ```
 */
export function filter<T extends Item>(
  keep: (item: NoInfer<T>) => boolean | Promise<boolean>,
  options: FilterOptions = {},
): Step<T, T> {
  checkKeys("filter", options, ["reason"]);
  const { reason = "filtered out" } = options;
  return step("filter", async (item: T) => await keep(item) ? item : skip(item, reason));
}

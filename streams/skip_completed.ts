import { checkKeys, invalidOption } from "../base/check.ts";
import { storeFor } from "../storage/stores.ts";
import { contextOf } from "./context.ts";
import { type FileItem, type Item, type Result, skip } from "./item.ts";
import { collision } from "./ledger.ts";
import { withNamesakes } from "./namesakes.ts";
import { settle } from "./settings_record.ts";
import { attempt, type Step, stepOver } from "./step.ts";
import type { Target } from "./target.ts";

/** Options of {@linkcode skipCompleted}. */
export interface SkipCompletedOptions<T> {
  /**
   * Redoes an item whose input is newer than one of its outputs.
   *
   * @default {false}
   */
  checkTimestamp?: boolean;
  /** Skips nothing. By default it follows the run's `--force`. */
  force?: boolean;
  /** Your own test of whether an item is complete, in place of looking for its outputs. */
  check?: (item: T, outputs: string[]) => boolean | Promise<boolean>;
}

/**
 * Skips the items whose outputs all exist. Writes are atomic, so an output that exists is whole.
 *
 * Inputs that would share an output, such as `a.mp3` and `a.wav`, fail here. If a target has
 * `settings` that differ from those on record, the stream errors with the code `settings_changed`.
 *
 * @example
 * ```ts
 * import { items, skipCompleted, target } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const results = items([{ key: "duet.wav" }, { key: "trio.wav" }])
 *   .pipeThrough(skipCompleted(target("examples/samples", ".flac")));
 * assert.deepEqual(await Array.fromAsync(results, ({ status }) => status), ["skipped", "ok"]);
 * ```
 */
export function skipCompleted<T extends Item>(
  targets: Target<NoInfer<T>> | readonly Target<NoInfer<T>>[],
  options: SkipCompletedOptions<NoInfer<T>> = {},
): Step<T, T> {
  checkKeys("skipCompleted", options, ["checkTimestamp", "force", "check"]);
  const all = [targets].flat();
  if (all.some((target) => typeof target !== "function") || all.length === 0 && !options.check) {
    throw invalidOption("skipCompleted needs a target, a list of targets, or a check");
  }
  const outputsOf = (item: T): string[] => all.map((target) => target(item));

  async function allExist(
    item: T,
    outputs: string[],
    since: (Date | undefined)[],
  ): Promise<boolean> {
    const changed = options.checkTimestamp ? (item as Partial<FileItem>).modified : undefined;
    for (const [index, output] of outputs.entries()) {
      const stat = await storeFor(output).stat(output);
      if (stat?.kind !== "file") return false;
      if ([since[index], changed].some((time) => time && stat.modified < time)) return false;
    }
    return true;
  }

  return stepOver(async function* (results, signal) {
    let since: (Date | undefined)[] | undefined;
    for await (const [result, namesakes] of withNamesakes(results)) {
      const context = contextOf(result);
      const force = options.force ?? context?.switches.force;
      since ??= await settle(all.map(({ record }) => record), { ...context?.switches, force });

      yield attempt(
        "skipCompleted",
        async (item: T): Promise<Result<T>> => {
          const outputs = outputsOf(item);
          for (const other of namesakes) {
            const shared = outputsOf(other).find((output) => outputs.includes(output));
            if (shared !== undefined) throw collision(shared, other.path);
          }
          for (const output of outputs) await context?.claim(output);
          if (
            force || !await (options.check?.(item, outputs) ?? allExist(item, outputs, since!))
          ) return item;
          return skip({ ...item, outputs: [...item.outputs, ...outputs] }, "already complete");
        },
        result,
        signal,
      );
    }
  });
}

import { checkInteger, checkKeys, checkNumber, invalidOption } from "../base/check.ts";
import { pathOf, storeFor } from "../storage/stores.ts";
import type { Item } from "../streams/item.ts";
import { execute, type Plan } from "./execute.ts";
import type { Input, Job } from "./job.ts";
import { type Options, type OptionSpecs, resolveOptions } from "./options.ts";
import { checkShard, type Shard } from "./shard.ts";
import type { Row, Summary } from "./summary.ts";

/** Options of {@linkcode run}. All but the last three are the command line's flags. */
export interface RunOptions<Specs extends OptionSpecs = OptionSpecs> {
  /** Files, folders or globs, as `match` takes them. */
  input?: Input;
  /** A list of inputs, as `fromList` takes it, in place of `input`. */
  fromList?: string | URL;
  /** The list's column of paths. */
  listColumn?: string;
  /** The folder that the list's relative paths start from. */
  listRoot?: string | URL;
  /** The number of worker threads: by default one for each core. 0 works in the calling thread. */
  workers?: number;
  /** Redoes completed outputs, and accepts changed settings. */
  force?: boolean;
  /** Lists and selects, but works on nothing. */
  dryRun?: boolean;
  /** Fails damaged files instead of warning. */
  strict?: boolean;
  /** Hands codecs that wavemill lacks to the `ffmpeg` on `PATH`. */
  ffmpeg?: boolean;
  /** Takes only this part of the inputs. */
  shard?: Shard;
  /** Fails an input that takes more than this many seconds. */
  fileTimeout?: number;
  /** Where to write a row for each input: CSV if the name ends in `.csv`, and else JSON Lines. */
  manifest?: string | URL;
  /** A folder to keep this task's manifest and summary in, beside those of other shards. */
  runDir?: string | URL;
  /** The job's own options. */
  options?: Partial<Options<Specs>>;
  /** Stops the run early. It then resolves with what is finished, marked as `interrupted`. */
  signal?: AbortSignal;
  /** Called with each input's row, as it ends. */
  onRow?: (row: Row) => void;
}

const MAX_WORKERS = 1024;
/** The longest that a timer can wait. */
const MAX_TIMEOUT_SECONDS = 2_000_000;
const KEYS = [
  ...[
    "input",
    "fromList",
    "listColumn",
    "listRoot",
    "workers",
    "force",
    "dryRun",
    "strict",
    "ffmpeg",
  ],
  ...["shard", "fileTimeout", "manifest", "runDir", "options", "signal", "onRow"],
];

/**
 * Runs a job over its inputs. Each ends as exactly one of done, skipped or failed, and a failure
 * never stops the others. It rejects only if the run itself cannot go on: a bad option, no input,
 * or settings that differ from those of the existing outputs.
 *
 * @example
 * ```ts
 * import { count, decode, job, read, run } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const check = job({
 *   module: import.meta.url,
 *   pipeline: (files) => files.pipeThrough(read()).pipeThrough(decode()),
 *   totals: { readable: count() },
 * });
 * const summary = await run(check, { input: "examples/samples", workers: 0 });
 * assert.deepEqual(summary.failures.map(({ code }) => code), ["not_audio"]);
 * ```
 */
export async function run<
  Specs extends OptionSpecs,
  Selected extends Item,
  Out extends Item,
  Totals,
>(
  job: Job<Specs, Selected, Out, Totals>,
  options: RunOptions<NoInfer<Specs>> = {},
): Promise<Summary<Totals>> {
  const plan = planRun(job as unknown as Job, options as RunOptions);
  return await execute(plan, { row: options.onRow }) as Summary<Totals>;
}

/** Checks everything that can be checked without touching a file. */
export function planRun(job: Job, given: RunOptions): Plan {
  checkKeys("run", given, KEYS);
  const { workers = navigator.hardwareConcurrency, shard = { index: 0, count: 1 }, fileTimeout } =
    given;
  checkInteger("the number of workers", workers, { min: 0, max: MAX_WORKERS });
  checkShard(shard);
  if (fileTimeout !== undefined) {
    checkNumber("the file timeout", fileTimeout, { above: 0, max: MAX_TIMEOUT_SECONDS });
  }
  const options = resolveOptions(job.options ?? {}, given.options ?? {});
  const { force, dryRun, strict, ffmpeg, signal } = given;
  const [list, manifest] = [given.fromList, given.manifest].map(optionalPath);
  if (list && manifest && storeFor(list).resolve(list) === storeFor(manifest).resolve(manifest)) {
    throw invalidOption(`the manifest would overwrite the list ${list}; give it another name`);
  }
  return {
    job,
    setup: { options, switches: { force, dryRun, strict, ffmpeg }, fileTimeout },
    inputs: inputsOf(given, () => job.input?.(options)),
    workers,
    shard,
    signal,
    manifest,
    runDir: optionalPath(given.runDir),
  };
}

function inputsOf(given: RunOptions, byDefault: () => Input | undefined): Plan["inputs"] {
  const { input = [], fromList, listColumn, listRoot } = given;
  const patterns = [input].flat();
  if (fromList !== undefined) {
    if (patterns.length > 0) throw invalidOption("give inputs or a list of them, not both");
    return { list: pathOf(fromList), column: listColumn, root: optionalPath(listRoot) };
  }
  if (listColumn !== undefined || listRoot !== undefined) {
    throw invalidOption("a list's column or root was given, but no list");
  }
  if (patterns.length === 0) patterns.push(...[byDefault() ?? []].flat());
  if (patterns.length === 0) {
    throw invalidOption("no input: give a file, a folder, a glob or a list");
  }
  return { patterns: patterns.map(pathOf) };
}

function optionalPath(location: string | URL | undefined): string | undefined {
  return location === undefined ? undefined : pathOf(location);
}

import { execute } from "../runners/execute.ts";
import type { Job } from "../runners/job.ts";
import { badJob } from "../runners/job_registry.ts";
import type { OptionSpecs } from "../runners/options.ts";
import { DRY_RUN } from "../runners/outcome.ts";
import { planRun } from "../runners/run.ts";
import type { Row, Summary } from "../runners/summary.ts";
import { refuseRunInWorker } from "../runners/worker_thread.ts";
import type { Item } from "../streams/item.ts";
import { exitCodeAfter } from "./fatal.ts";
import { asksForHelp, flagOf, parseFlags } from "./flags.ts";
import { helpFor } from "./help.ts";
import { listenForInterruption } from "./interruption.ts";
import { Progress } from "./progress.ts";
import { exitCodeOf, reportOf } from "./report.ts";
import { runOptionsOf, STANDARD_FLAGS, type StandardFlags } from "./standard_flags.ts";
import { emit, printable } from "./terminal.ts";

/** Options of {@linkcode runMain}. */
export interface RunMainOptions {
  /**
   * The command line.
   *
   * @default {Deno.args}
   */
  args?: readonly string[];
  /** What `--help` calls the program. By default, the name of the job's module. */
  name?: string;
}

/**
 * Makes a program of a job: it reads the standard flags and the job's own, shows progress, prints
 * the report and sets `Deno.exitCode`. It resolves with the summary, if a run took place.
 *
 * @example
 * ```ts no-eval
 * import { count, job } from "@wavemill/audio";
 * import { runMain } from "@wavemill/audio/cli";
 *
 * const census = job({ module: import.meta.url, pipeline: (files) => files, totals: { files: count() } });
 * export default census;
 * if (import.meta.main) await runMain(census);
 * ```
 */
export async function runMain<
  Specs extends OptionSpecs,
  Selected extends Item,
  Out extends Item,
  Totals,
>(
  job: Job<Specs, Selected, Out, Totals>,
  options: RunMainOptions = {},
): Promise<Summary<Totals> | undefined> {
  refuseRunInWorker();
  const { args = Deno.args, name = decodeURIComponent(job.module.split("/").at(-1)!) } = options;
  const plain = job as unknown as Job;
  try {
    if (!asksForHelp(args)) return await runWith(plain, args) as Summary<Totals>;
    emit(Deno.stdout, `${helpFor(plain, name)}\n`);
  } catch (error) {
    Deno.exitCode = exitCodeAfter(error, name);
  }
}

async function runWith(job: Job, args: readonly string[]): Promise<Summary> {
  const { flags, options, input } = readCommandLine(job, args);
  using interruption = listenForInterruption();
  const plan = planRun(job, {
    ...runOptionsOf(flags),
    input,
    options,
    signal: interruption.signal,
  });

  let summary: Summary;
  {
    using progress = flags.quiet ? undefined : new Progress();
    summary = await execute(plan, {
      start: (counts, inputs) => flags.dryRun || progress?.start(counts, inputs),
      row(row: Row): void {
        progress?.row(row);
        if (row.reason === DRY_RUN && !flags.json) emit(Deno.stdout, `${printable(row.path)}\n`);
      },
    });
  }
  const report = flags.json
    ? printable(JSON.stringify(summary))
    : reportOf(job, summary, flags.dryRun);
  emit(Deno.stdout, `${report}\n`);
  Deno.exitCode = exitCodeOf(summary, flags.strict);
  // Whatever the job still has pending, the user has asked to stop.
  if (summary.interrupted) Deno.exit();
  return summary;
}

function readCommandLine(
  { options: own = {} }: Job,
  args: readonly string[],
): { flags: StandardFlags; options: Record<string, never>; input: string[] } {
  const taken = Object.keys(own).find((name) =>
    Object.hasOwn(STANDARD_FLAGS, name) || name === "help"
  );
  if (taken) throw badJob(`the job cannot have an option ${flagOf(taken)}; every job has one`);
  const { values, positionals } = parseFlags<OptionSpecs>(args, { ...own, ...STANDARD_FLAGS });
  const pick = <T>(specs: OptionSpecs): T =>
    Object.fromEntries(Object.keys(specs).map((name) => [name, values[name]])) as T;
  return { flags: pick(STANDARD_FLAGS), options: pick(own), input: positionals };
}

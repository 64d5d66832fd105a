// Carries out a run: lists, selects, deals inputs to lanes as they come free, and keeps the books.
import { within } from "../base/within.ts";
import { storeFor } from "../storage/stores.ts";
import { type Result, skip } from "../streams/item.ts";
import { Ledger } from "../streams/ledger.ts";
import { listSource } from "../streams/list_source.ts";
import { patternSource } from "../streams/pattern_source.ts";
import { markOutputsOnly } from "../streams/settings_record.ts";
import type { Source } from "../streams/source.ts";
import { type Executor, inThisThread } from "./executor.ts";
import { InOrder } from "./in_order.ts";
import type { Job } from "./job.ts";
import { addressOf, badJob } from "./job_registry.ts";
import { Lane } from "./lane.ts";
import { type Manifest, openManifest } from "./manifest.ts";
import { DRY_RUN, type Outcome, outcomeOf } from "./outcome.ts";
import { outputFolders, refuseNested } from "./output_folders.ts";
import type { Claim, Setup } from "./perform.ts";
import { manifestPath, writeTaskSummary } from "./run_folder.ts";
import { type Selected, selection } from "./selection.ts";
import { isInShard, type Shard } from "./shard.ts";
import type { Row, Summary } from "./summary.ts";
import { type Counts, Tally } from "./tally.ts";
import { inWorker, refuseRunInWorker } from "./worker_thread.ts";

/** A run whose options have been checked. */
export interface Plan {
  job: Job;
  setup: Setup;
  inputs: { patterns: string[] } | { list: string; column?: string; root?: string };
  workers: number;
  shard: Shard;
  manifest?: string;
  runDir?: string;
  signal?: AbortSignal;
}

/** Whoever shows a run's progress. */
export interface Observer {
  /** `counts` stays up to date. `inputs` lists them anew, for counting. */
  start?(counts: Counts, inputs: () => AsyncIterable<unknown>): void;
  row?(row: Row): void;
}

export async function execute(plan: Plan, observer: Observer): Promise<Summary> {
  const { job, setup, shard, runDir } = plan;
  const { dryRun } = setup.switches;
  refuseRunInWorker();
  await tryOut(job, setup);
  const folders = await outputFolders(job.options ?? {}, setup.options);
  const source = sourceOf(plan.inputs, folders.own);
  const inputs = (): AsyncIterable<Result> => inShard(source, shard);
  // A pattern that matches nothing throws here, before anything is written.
  for await (const _ of source.inputs()) break;
  for (const folder of folders.others) await refuseNested(folder, source);

  const tally = new Tally(job.totals);
  const ledger = new Ledger(source.includes, { sweeps: !dryRun });
  const claim: Claim = (output, owner) => ledger.claim(output, owner);
  const manifests: Manifest[] = [];
  const books = new InOrder<Outcome>((outcome) => {
    tally.merge(outcome);
    for (const manifest of manifests) manifest.add(outcome);
  });
  const reserve = (): (outcome: Outcome) => void => {
    const fill = books.reserve();
    return (outcome) => {
      tally.count(outcome.row);
      observer.row?.({ ...outcome.row, ...outcome.columns });
      fill(outcome);
    };
  };

  try {
    const ownColumns = Object.keys(job.columns?.(setup.options) ?? {});
    for (const path of [plan.manifest, runDir && !dryRun && manifestPath(runDir, shard)]) {
      if (path) manifests.push(await openManifest(path, ownColumns));
    }
    // This also proves, before any work, that they can be written to.
    if (!dryRun) { for (const folder of folders.own) await markOutputsOnly(folder); }
    observer.start?.(tally.counts, inputs);
    const cutOff = await deal(plan, selection(job, setup, inputs(), claim), claim, reserve);
    if (cutOff) await ledger.sweep();
    books.flush();
  } catch (error) {
    for (const manifest of manifests) await manifest.discard();
    throw error;
  }

  for (const manifest of manifests) await manifest.close();
  const summary = tally.summary(plan.signal?.aborted ?? false);
  if (runDir && !dryRun) await writeTaskSummary(runDir, shard, summary, tally.states);
  return summary;
}

/** Works through the selection, and returns whether any work was cut off. */
async function deal(
  { job, setup, workers, signal: interruption }: Plan,
  selected: AsyncGenerator<Selected>,
  claim: Claim,
  reserve: () => (outcome: Outcome) => void,
): Promise<boolean> {
  const failure = new AbortController();
  const signal = AbortSignal.any([failure.signal, ...interruption ? [interruption] : []]);
  const address = workers > 0 ? addressOf(job) : undefined;
  const start = (): Executor =>
    address ? inWorker(address, setup, claim) : inThisThread(job, setup, claim);
  const lanes = Array.from(
    { length: Math.max(workers, 1) },
    () => new Lane(start, setup.fileTimeout, signal),
  );

  // The turn is taken as the input leaves the selection, whichever lane is waiting for it.
  async function* tasks(): AsyncGenerator<Selected & { finish: (outcome: Outcome) => void }> {
    for await (const next of selected) {
      if (signal.aborted) return;
      const { result } = next;
      if (result.status !== "ok") reserve()(outcomeOf(result));
      else if (setup.switches.dryRun) reserve()(outcomeOf(skip(result, DRY_RUN)));
      else yield { ...next, finish: reserve() };
    }
  }

  const queue = tasks();
  await Promise.all(lanes.map(async (lane) => {
    try {
      while (true) {
        const next = await within(queue.next(), undefined, signal);
        if (typeof next === "string" || next.done) break;
        const outcome = await lane.work({
          item: next.value.result as never,
          owner: next.value.owner,
        });
        if (outcome) next.value.finish(outcome);
      }
    } catch (error) {
      failure.abort(error);
    } finally {
      lane.close();
    }
  }));
  failure.signal.throwIfAborted();
  return lanes.some((lane) => lane.cutOff);
}

/** Steps check their options as they are made, so making them once refuses a bad one before any work. */
async function tryOut(job: Job, { options }: Setup): Promise<void> {
  const results = job.pipeline(ReadableStream.from([]), options);
  if (!(results instanceof ReadableStream)) {
    throw badJob("a job's pipeline must return a stream");
  }
  await results.cancel().catch(() => {});
}

function sourceOf(inputs: Plan["inputs"], excluded: string[]): Source {
  if ("list" in inputs) return listSource(inputs.list, inputs.column, inputs.root);
  return patternSource(
    inputs.patterns,
    excluded.map((folder) => storeFor(folder).resolve(folder)),
  );
}

async function* inShard(source: Source, shard: Shard): AsyncGenerator<Result> {
  for await (const input of source.inputs()) if (isInShard(input, shard)) yield input;
}

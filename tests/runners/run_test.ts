import assert from "node:assert/strict";
import {
  count,
  type Failed,
  filter,
  type Item,
  job,
  map,
  partition,
  read,
  type Result,
  type Row,
  run,
  type RunOptions,
  sum,
} from "../../mod.ts";
import { filesIn, jsonLines, plant } from "../pipelines.ts";
import { rejectsWith, tempDir } from "../support.ts";
import faults, { weigh, weighing } from "./faults_job.ts";

const named = (...names: string[]) =>
  Object.fromEntries(names.map((name) => [`${name}.wav`, "xx"]));
const numbered = (count: number) => named(...Array.from({ length: count }, (_, n) => `ok${n}`));
const ending = ({ key, status, code }: Row) => `${key} ${code ?? status}`;

async function runOn(
  files: Record<string, string>,
  options: RunOptions<NonNullable<typeof faults.options>>,
) {
  using dir = tempDir();
  plant(dir.path, files);
  const manifest = `${dir.path}/manifest.jsonl`;
  const summary = await run(faults, { input: dir.path, manifest, ...options });
  return { summary, rows: jsonLines(manifest) };
}

Deno.test("totals and manifests are the same on any number of workers", async () => {
  const files = { ...numbered(30), ...named("throws", "errors", "vanishes", "busy") };
  const [first, ...others] = await Promise.all(
    [0, 1, 3].map((workers) => runOn(files, { workers, options: { scale: 0.1 } })),
  );
  const { done, skipped, failed, retryable, totals } = first.summary;
  assert.deepEqual([done, skipped, failed, retryable, totals.files], [30, 1, 3, 1, 30]);
  assert(Math.abs(totals.weight - 6) < 1e-12);
  assert.deepEqual(first.rows.map(({ key }) => key), Object.keys(files).sort());
  assert.deepEqual(first.summary.failures.map(({ stage, message }) => `${stage}: ${message}`), [
    "map: try later",
    "pipeline: errored on purpose",
    "map: thrown on purpose",
  ]);
  for (const { summary, rows } of others) {
    assert.deepEqual([summary.totals, rows.map(ending)], [totals, first.rows.map(ending)]);
  }
});

Deno.test("a worker that dies fails only the file at fault", async () => {
  const { rows, summary } = await runOn(named("a", "crashes", "d", "exits", "z"), { workers: 1 });
  assert.deepEqual(rows.map(ending), [
    "a.wav done",
    "crashes.wav worker_died",
    "d.wav done",
    "exits.wav worker_died",
    "z.wav done",
  ]);
  assert.match(summary.failures[0].message!, /crashed on purpose/);
});

// The job's own timer outlives the file that it hangs.
Deno.test("a file that passes its time fails alone, even in a busy loop", {
  sanitizeOps: false,
  sanitizeResources: false,
}, async () => {
  for (const workers of [0, 1]) {
    const { rows } = await runOn(named("a", "hangs", "spins", "z"), { workers, fileTimeout: 1 });
    assert.deepEqual(rows.map(ending), [
      "a.wav done",
      "hangs.wav timeout",
      "spins.wav timeout",
      "z.wav done",
    ]);
  }
});

Deno.test("workers pull work, so a file that never ends holds up no other", async () => {
  using dir = tempDir();
  plant(dir.path, { ...named("hangs"), ...numbered(20) });
  const abort = new AbortController();
  let rows = 0;
  const onRow = () => ++rows === 20 && abort.abort();
  const manifest = `${dir.path}/m.jsonl`;
  const summary = await run(faults, {
    input: dir.path,
    workers: 2,
    signal: abort.signal,
    onRow,
    manifest,
  });
  assert.deepEqual([summary.done, summary.failed, summary.interrupted, summary.totals.files], [
    20,
    0,
    true,
    20,
  ]);
  assert.equal(new Set(jsonLines(manifest).map(({ thread }) => thread)).size, 1);
});

Deno.test("shards divide the inputs, and each leaves its part of the run folder", async () => {
  using dir = tempDir();
  plant(dir.path, { ...numbered(90), "ok1.mp3": "" });
  const runDir = `${dir.path}/run`;
  const parts = [];
  for (const index of [0, 1, 2]) {
    const { done } = await run(faults, {
      input: dir.path,
      workers: 0,
      shard: { index, count: 3 },
      runDir,
    });
    const task = `${runDir}/task-0000${index}-of-00003`;
    const stored = JSON.parse(Deno.readTextFileSync(`${task}.summary.json`));
    assert.deepEqual([stored.version, stored.done, stored.states.files], [1, done, done]);
    parts.push(jsonLines(`${task}.manifest.jsonl`).map(({ key }) => key));
    assert(done > 15);
  }
  assert.deepEqual([parts.flat().length, new Set(parts.flat()).size], [91, 91]);
  assert(parts.some((keys) => keys.includes("ok1.wav") && keys.includes("ok1.mp3")));
});

Deno.test("outputs collide across workers too, and an output folder is not searched", async () => {
  using dir = tempDir();
  plant(dir.path, { "a.mp3": "", "a.wav": "", "b.wav": "" });
  const options = { out: `${dir.path}/out` };
  const first = await run(faults, { input: dir.path, workers: 2, options });
  assert.deepEqual([first.done, first.failures.map(({ code }) => code)], [2, ["output_collision"]]);
  plant(dir.path, { "out/made.wav": "" });
  const second = await run(faults, { input: dir.path, workers: 0, options });
  assert.equal(second.done + second.failed, 3);
});

Deno.test("an output folder among the inputs that holds audio of its own is refused", async () => {
  using dir = tempDir();
  plant(dir.path, { "a.mp3": "", "sub/a.wav": "original" });
  const options = { out: `${dir.path}/sub` };
  await rejectsWith(
    "invalid_option",
    /holds audio of its own/,
    () => run(faults, { input: dir.path, options }),
  );
  assert.equal((await run(faults, { input: `${dir.path}/**.mp3`, workers: 0, options })).done, 1);
});

Deno.test("a failure in a branch that nobody reads still fails its input, unless it is mended", async () => {
  using dir = tempDir();
  plant(dir.path, named("a"));
  const failing = <T extends Item>(files: ReadableStream<Result<T>>) =>
    partition(files.pipeThrough(map(() => Promise.reject<void>("bad"))));
  const module = import.meta.url;
  const jobs = {
    pipeline: job({ module, pipeline: (files) => failing(files).ok }),
    select: job({ module, select: (files) => failing(files).ok, pipeline: (files) => files }),
  };
  for (const dropping of Object.values(jobs)) {
    const { failures } = await run(dropping, { input: dir.path, workers: 0 });
    assert.deepEqual(failures.map(({ message }) => message), ["bad"]);
  }
  const mend = () =>
    new TransformStream<Failed, Item>({
      transform: (failed, out) => out.enqueue({ ...failed, status: "ok" }),
    });
  const mending = job({ module, pipeline: (files) => failing(files).failed.pipeThrough(mend()) });
  assert.equal((await run(mending, { input: dir.path, workers: 0 })).done, 1);
});

Deno.test("workers run the very job that was given, or none", async () => {
  using dir = tempDir();
  plant(dir.path, named("a"));
  const input = dir.path;
  assert.deepEqual((await run(weighing[1], { input, workers: 1 })).totals, { weight: 20 });
  await rejectsWith("bad_job", /top level/, () => run(weigh(30), { input, workers: 1 }));
  const reading = job({
    module: import.meta.url,
    select: (files) => files.pipeThrough(read()),
    pipeline: (files) => files,
  });
  assert.match(
    (await run(reading, { input, workers: 0 })).failures[0].message!,
    /decode in the pipeline/,
  );
});

Deno.test("select sees every file, and what it drops or never reads is counted", async () => {
  using dir = tempDir();
  plant(dir.path, numbered(20));
  const firstTwo = job({
    module: import.meta.url,
    select: (files) =>
      ReadableStream.from(async function* () {
        let seen = 0;
        for await (const file of files) {
          if (++seen > 3) return;
          if (seen !== 2) yield file;
        }
      }()).pipeThrough(filter(({ key }) => key !== "ok0.wav")).pipeThrough(
        map(() => ({ bonus: 5 })),
      ),
    pipeline: (files) => files,
    totals: { bonus: sum("bonus") },
  });
  const { done, skipped, totals } = await run(firstTwo, { input: dir.path, workers: 0 });
  assert.deepEqual([done, skipped, totals.bonus], [1, 19, 5]);
});

Deno.test("a dry run writes nothing", async () => {
  using dir = tempDir();
  plant(dir.path, named("a", "throws"));
  const summary = await run(faults, {
    input: dir.path,
    dryRun: true,
    runDir: `${dir.path}/run`,
    options: { out: `${dir.path}/out` },
  });
  assert.deepEqual([summary.done, summary.planned, summary.failed], [0, 2, 0]);
  assert.deepEqual([...Deno.readDirSync(dir.path)].length, 2);
});

Deno.test("a run that cannot work is refused before anything is written", async () => {
  using dir = tempDir();
  plant(dir.path, { ...named("a"), "m.jsonl": "earlier" });
  const attempt = (options: object) => () =>
    run(faults, { input: dir.path, manifest: `${dir.path}/m.jsonl`, ...options });
  await rejectsWith("no_match", /nothing/, attempt({ input: `${dir.path}/nothing` }));
  await rejectsWith("invalid_option", /scale must be/, attempt({ options: { scale: -1 } }));
  await rejectsWith("invalid_option", /no option "worker"/, attempt({ worker: 2 }));
  await rejectsWith(
    "invalid_option",
    /index of the shard/,
    attempt({ shard: { index: 2, count: 2 } }),
  );
  await rejectsWith(
    "invalid_option",
    /cannot write/,
    attempt({ manifest: `${dir.path}/a.wav/m.csv` }),
  );
  await rejectsWith(
    "invalid_option",
    /is a file/,
    attempt({ options: { out: `${dir.path}/a.wav` } }),
  );
  await rejectsWith(
    "invalid_option",
    /overwrite the list/,
    attempt({ input: [], fromList: `${dir.path}/./m.jsonl` }),
  );
  const inner = job({
    module: import.meta.resolve("../support.ts"),
    pipeline: (files) => files,
    totals: { n: count() },
  });
  await rejectsWith(
    "bad_job",
    /top level/,
    () => run(inner, { input: dir.path, manifest: `${dir.path}/m.jsonl` }),
  );
  assert.deepEqual([filesIn(dir.path), Deno.readTextFileSync(`${dir.path}/m.jsonl`)], [[
    "a.wav",
    "m.jsonl",
  ], "earlier"]);
});

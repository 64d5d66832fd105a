import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { filesIn, finish, jsonLines, pause, plant, start, wavemill } from "../pipelines.ts";
import { tempDir } from "../support.ts";

const JOB = fileURLToPath(import.meta.resolve("../runners/faults_job.ts"));
const ARGS = ["run", JOB, "in", "--out", "out", "--workers", 1, "--json", "--manifest", "m.jsonl"];

/** Starts a run, and resolves when it has stalled in the middle of its second output. */
async function stalledRun(cwd: string) {
  plant(cwd, { "in/a.wav": "", "in/stalls.wav": "", "in/z.wav": "", "out/.keep": "" });
  const child = start("cli/main.ts", ARGS, { cwd, env: { STALL: "1" } });
  const hasStalled = (files: string[]) =>
    files.includes("a.txt") && files.some((name) => name.endsWith(".partial"));
  while (!hasStalled(filesIn(`${cwd}/out`))) await pause(20);
  return child;
}

Deno.test("Ctrl-C ends a run with a summary and a manifest, and leaves no partial file", async () => {
  using dir = tempDir();
  const child = await stalledRun(dir.path);
  child.kill("SIGINT");
  const { code, stdout } = await finish(child);
  const { done, interrupted } = JSON.parse(stdout);
  assert.deepEqual([code, done, interrupted], [1, 1, true]);
  assert.deepEqual(filesIn(`${dir.path}/out`), [".keep", "a.txt"]);
  assert.deepEqual(jsonLines(`${dir.path}/m.jsonl`).map(({ key }) => key), ["a.wav"]);
});

Deno.test("a killed run leaves nothing under a final name, and the next clears up", async () => {
  using dir = tempDir();
  const child = await stalledRun(dir.path);
  child.kill("SIGKILL");
  await finish(child);
  assert(!filesIn(dir.path).includes("out/stalls.txt"));
  assert.equal((await wavemill(dir.path, ...ARGS)).code, 0);
  assert.deepEqual(filesIn(dir.path).filter((name) => !name.startsWith("in/")), [
    "m.jsonl",
    "out/.keep",
    "out/a.txt",
    "out/stalls.txt",
    "out/z.txt",
  ]);
});

Deno.test("a file that runs out of time in the middle of its output leaves no partial file", async () => {
  using dir = tempDir();
  plant(dir.path, { "in/endless.wav": "" });
  const { stderr } = await wavemill(dir.path, ...ARGS, "--file-timeout", 1);
  assert.match(stderr, /endless\.wav: it timed out/);
  assert.deepEqual(filesIn(`${dir.path}/out`), []);
});

import assert from "node:assert/strict";
import {
  Audio,
  flatMap,
  type Item,
  items,
  match,
  merge,
  read,
  skipCompleted,
  type SkipCompletedOptions,
  target,
  wav,
  write,
} from "../../mod.ts";
import { allOk, endings, filesIn, one, onlyFailed, onlyOk, plant } from "../pipelines.ts";
import { rejectsWith, tempDir } from "../support.ts";

const text = Deno.readTextFileSync;
const named = (path: string, key: string) => ({ path, key, warnings: [], outputs: [] });

Deno.test("a target swaps only the input's own suffix, and stays in its folder", async () => {
  assert.equal(target("out", ".npy")(named("in/a.b/c.d.MP3", "a.b/c.d.MP3")), "out/a.b/c.d.npy");
  assert.equal(target("out", ".npy")(named("in/take 1.2", "take 1.2")), "out/take 1.2.npy");
  assert.equal(target("out", ".npy")(named("in/a.wav", "a.fast")), "out/a.fast.npy");
  assert.equal(target("out")(named("in/a.wav", "/x/a.wav")), "out/x/a.wav");
  assert.equal(target(null, ".npy")(named("in/x/a.wav", "x/a.00001.wav")), "in/x/a.00001.npy");
  for (const key of ["../a", "x/../../a", "..", "a/"]) {
    await rejectsWith("bad_name", /inside the output folder/, () => target("out")(named("a", key)));
  }
});

Deno.test("nothing has the final name until the file is whole, and a failure leaves the old file", async () => {
  using dir = tempDir();
  plant(dir.path, { "a.txt": "old" });
  async function* content() {
    yield new Uint8Array(10);
    assert.deepEqual([filesIn(dir.path).length, text(`${dir.path}/a.txt`)], [2, "old"]);
    throw new Error("midway");
  }
  const failed = await onlyFailed(
    items([{ key: "a" }]).pipeThrough(write(target(dir.path, ".txt"), content)),
  );
  assert.deepEqual([failed.message, filesIn(dir.path), text(`${dir.path}/a.txt`)], ["midway", [
    "a.txt",
  ], "old"]);
});

Deno.test("leftovers of a dead writer are cleared, and those of a live one are not", async () => {
  using dir = tempDir();
  const [dead, live] = [0, 1].map(() => `.wavemill-${crypto.randomUUID()}.partial`);
  plant(dir.path, { [dead]: "", [live]: "", "mine.partial": "" });
  using held = Deno.openSync(`${dir.path}/${live}`, { write: true });
  held.lockSync(true);
  await onlyOk(items([{ key: "a" }]).pipeThrough(write(target(dir.path), () => "new")));
  assert.deepEqual(filesIn(dir.path), [live, "a", "mine.partial"]);
});

Deno.test("an encoder's warning reaches the item", async () => {
  using dir = tempDir();
  const loud = one(Audio.from(Float32Array.of(2), 8000));
  const { warnings, outputs } = await onlyOk(
    loud.pipeThrough(write(target(dir.path), ({ audio }) => wav(audio))),
  );
  assert.match(warnings.join(), /^clipped: /);
  assert.deepEqual(outputs, [`${dir.path}/a.wav`]);
});

Deno.test("two inputs with one output overwrite nothing", async () => {
  using dir = tempDir();
  plant(dir.path, { "in/a.flac": "flac", "in/a.live.mp3": "live", "in/a.mp3": "mp3" });
  const out = target(`${dir.path}/out`, ".bin");
  const copy = (files: ReturnType<typeof match>) =>
    files.pipeThrough(read()).pipeThrough(write(out, ({ data }) => data));

  assert.deepEqual(await endings(copy(match(`${dir.path}/in`))), [
    "a.flac ok",
    "a.live.mp3 ok",
    "a.mp3 output_collision",
  ]);
  assert.equal(text(`${dir.path}/out/a.bin`), "flac");
  // An output that exists must not make either look complete.
  assert.deepEqual(await endings(copy(match(`${dir.path}/in`).pipeThrough(skipCompleted(out)))), [
    "a.flac output_collision",
    "a.live.mp3 skipped",
    "a.mp3 output_collision",
  ]);
});

Deno.test("two parts of one input cannot share an output", async () => {
  using dir = tempDir();
  const parts = items([{ key: "a" }]).pipeThrough(flatMap(() => [{ n: 1 }, { n: 2 }]));
  assert.deepEqual(await endings(parts.pipeThrough(write(target(dir.path), ({ n }) => `${n}`))), [
    "a ok",
    "a output_collision",
  ]);
  assert.equal(text(`${dir.path}/a`), "1");
});

Deno.test("no input is overwritten: not its own, not one yet to be listed, not through a link", async () => {
  using dir = tempDir();
  plant(dir.path, { "in/a.mp3": "a", "in/z/a.wav": "z" });
  Deno.symlinkSync("in", `${dir.path}/alias`);
  const over = (root: string, suffix?: string) =>
    endings(
      match(`${dir.path}/in`).pipeThrough(
        write(target(`${dir.path}/${root}`, suffix), () => "lost"),
      ),
    );
  assert.deepEqual(await over("alias"), ["a.mp3 output_is_input", "z/a.wav output_is_input"]);
  assert.deepEqual(await over("in/z", ".wav"), ["a.mp3 output_is_input", "z/a.wav ok"]);
  assert.deepEqual([text(`${dir.path}/in/a.mp3`), text(`${dir.path}/in/z/a.wav`)], ["a", "z"]);
});

Deno.test("something in the way of an output is a failure that a retry could mend", async () => {
  using dir = tempDir();
  plant(dir.path, { "a/file": "", "b": "" });
  const results = await Array.fromAsync(
    items([{ key: "a" }, { key: "b/c" }]).pipeThrough(write(target(dir.path), () => "")),
  );
  assert(
    results.every((result) =>
      result.status === "failed" && result.retryable && /^cannot write/.test(result.message)
    ),
  );
});

Deno.test("skipCompleted needs all targets, and follows timestamps, force and a check", async () => {
  using dir = tempDir();
  plant(dir.path, { "a.wav": "", "b.wav": "", "a.x": "", "a.y": "", "b.x": "" });
  Deno.utimeSync(`${dir.path}/a.y`, 1000, 1000);
  const targets = [target(null, ".x"), target(null, ".y")];
  const statuses = (options: SkipCompletedOptions<Item>) =>
    Array.fromAsync(
      match(dir.path).pipeThrough(skipCompleted(targets, options)),
      ({ status }) => status,
    );
  assert.deepEqual(await statuses({}), ["skipped", "ok"]);
  assert.deepEqual(await statuses({ checkTimestamp: true }), ["ok", "ok"]);
  assert.deepEqual(await statuses({ force: true }), ["ok", "ok"]);
  assert.deepEqual(await statuses({ check: (_, [x]) => x.endsWith("b.x") }), ["ok", "skipped"]);
});

Deno.test("other settings stop a run, and a forced run that was cut short is finished by a plain one", async () => {
  using dir = tempDir();
  function attempt(rate: number, keys: string[], force?: boolean) {
    const out = target(dir.path, ".txt", { settings: { rate } });
    return items(keys.map((key) => ({ key }))).pipeThrough(skipCompleted(out, { force }))
      .pipeThrough(write(out, () => `${rate}`));
  }
  await allOk(attempt(8000, ["a", "b"]));
  for (const name of ["a.txt", "b.txt"]) Deno.utimeSync(`${dir.path}/${name}`, 1000, 1000);
  assert.deepEqual(await endings(attempt(8000, ["a", "b"])), ["a skipped", "b skipped"]);
  await rejectsWith(
    "settings_changed",
    /rate was 8000 and is now 16000/,
    () => endings(attempt(16000, ["a", "b"])),
  );
  await allOk(attempt(16000, ["a"], true));
  assert.deepEqual(await endings(attempt(16000, ["a", "b"])), ["a skipped", "b ok"]);

  plant(dir.path, { ".wavemill.json": '{ "version": 2 }' });
  await rejectsWith("settings_changed", /newer wavemill/, () => endings(attempt(16000, ["a"])));
});

Deno.test("a file from before the first run is skipped with a warning", async () => {
  using dir = tempDir();
  plant(dir.path, { "a.txt": "someone's" });
  Deno.utimeSync(`${dir.path}/a.txt`, 1000, 1000);
  for (const _ of ["first", "second"]) {
    const [{ status, warnings }] = await Array.fromAsync(
      items([{ key: "a" }]).pipeThrough(skipCompleted(target(dir.path, ".txt", { settings: {} }))),
    );
    assert.deepEqual([status, warnings[0].split(":")[0]], ["skipped", "unknown_output"]);
  }
});

Deno.test("items of two sources cannot share an output", async () => {
  using dir = tempDir();
  const both = () =>
    merge(
      items([{ key: "x", path: "a/x" }]),
      items([{ key: "y" }, { key: "z" }, { key: "x", path: "b/x" }]),
    );
  assert(
    (await endings(both().pipeThrough(write(target(dir.path), ({ path }) => path)))).includes(
      "x output_collision",
    ),
  );
  assert.equal(text(`${dir.path}/x`), "a/x");
  assert(
    (await endings(both().pipeThrough(skipCompleted(target(dir.path))))).includes(
      "x output_collision",
    ),
  );
});

Deno.test("cancelling removes the partial file, even if its content has stalled", async () => {
  using dir = tempDir();
  const stalled = Promise.withResolvers<void>();
  async function* content() {
    yield new Uint8Array(1);
    await new Promise(() => stalled.resolve());
  }
  const reader = items([{ key: "a" }]).pipeThrough(write(target(dir.path), content)).getReader();
  const reading = reader.read();
  await stalled.promise;
  assert.equal(filesIn(dir.path).length, 1);
  await Promise.all([reader.cancel(), reading]);
  assert.deepEqual(filesIn(dir.path), []);
});

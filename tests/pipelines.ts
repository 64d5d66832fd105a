// Small moves that the tests of streams, runners and the command line repeat.
import assert from "node:assert/strict";
import { dirname, join, resolve } from "node:path";
import { Audio, type Failed, type Item, items, type Result, toBytes, wav } from "../mod.ts";
import { ROOT } from "../scripts/command.ts";
import { chirp } from "./support.ts";

export function tone(frames: number, sampleRate = 8000, channels = 1) {
  const planes = Array.from(
    { length: channels },
    (_, channel) => chirp(frames, sampleRate, channel),
  );
  return Audio.from(planes, sampleRate);
}

export const wavOf = (frames: number, sampleRate = 8000, channels = 1) =>
  toBytes(wav(tone(frames, sampleRate, channels)));

export const one = (audio: Audio, key = "a.wav") => items([{ key, audio }]);

/** Writes files below a folder, making the folders between. */
export function plant(root: string, files: Record<string, string | Uint8Array>) {
  for (const [name, content] of Object.entries(files)) {
    Deno.mkdirSync(dirname(join(root, name)), { recursive: true });
    Deno.writeFileSync(
      join(root, name),
      typeof content === "string" ? new TextEncoder().encode(content) : content,
    );
  }
}

/** Every file below a folder, sorted, apart from the record of settings. */
export function filesIn(root: string, prefix = ""): string[] {
  return [...Deno.readDirSync(join(root, prefix))]
    .flatMap(({ name, isDirectory }) =>
      isDirectory ? filesIn(root, `${prefix}${name}/`) : [prefix + name]
    )
    .filter((name) => !name.endsWith(".wavemill.json")).sort();
}

export async function allOk<T extends Item>(results: ReadableStream<Result<T>>) {
  const all = await Array.fromAsync(results);
  for (const result of all) assert.equal(result.status, "ok", JSON.stringify(result));
  return all as T[];
}

export async function onlyOk<T extends Item>(results: ReadableStream<Result<T>>) {
  const all = await allOk(results);
  assert.equal(all.length, 1);
  return all[0];
}

export async function onlyFailed(results: ReadableStream<Result>) {
  const all = await Array.fromAsync(results);
  assert.deepEqual(all.map(({ status }) => status), ["failed"]);
  return all[0] as Failed;
}

/** Each result as `key status`, with the code in place of `failed`. */
export const endings = (results: ReadableStream<Result>) =>
  Array.fromAsync(
    results,
    (result) => `${result.key} ${result.status === "failed" ? result.code : result.status}`,
  );

export const pause = (milliseconds = 0) =>
  new Promise((resolve) => setTimeout(resolve, milliseconds));

export function start(
  script: string,
  args: (string | number)[],
  options: Deno.CommandOptions = {},
) {
  return new Deno.Command(Deno.execPath(), {
    args: [
      "run",
      "-A",
      "--quiet",
      "--config",
      join(ROOT, "deno.json"),
      resolve(ROOT, script),
      ...args.map(String),
    ],
    stdout: "piped",
    stderr: "piped",
    ...options,
  }).spawn();
}

export async function finish(child: Deno.ChildProcess) {
  const { code, stdout, stderr } = await child.output();
  return {
    code,
    stdout: new TextDecoder().decode(stdout),
    stderr: new TextDecoder().decode(stderr),
  };
}

/** Runs the command line in a folder. */
export const wavemill = (cwd: string, ...args: (string | number)[]) =>
  finish(start("cli/main.ts", args, { cwd }));

export const jsonLines = (path: string) =>
  Deno.readTextFileSync(path).split("\n").slice(0, -1).map((line) => JSON.parse(line));

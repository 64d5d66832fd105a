// The file in an output folder that says with which settings its outputs were made.
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { asEncoded } from "../base/content.ts";
import { WavemillError } from "../base/error.ts";
import { decodeText } from "../formats/lists/text.ts";
import { storeFor } from "../storage/stores.ts";
import type { Switches } from "./context.ts";
import type { TargetRecord } from "./target.ts";

const RECORD_NAME = ".wavemill.json";
const VERSION = 1;

interface StoredRecord {
  version: number;
  /** Set if the folder held no audio before the first run, so that none of it is an input. */
  outputsOnly?: boolean;
  /** By suffix. Outputs from before `since` were made with other settings. */
  outputs: Record<string, { settings: Record<string, unknown>; since?: string }>;
}

/**
 * Compares the targets' settings with those on record, and records them if all are new, the same or
 * forced. For each target it returns the time before which an output does not count as complete,
 * so that a forced run that was cut short is finished by a plain one.
 */
export async function settle(
  targets: readonly (TargetRecord | undefined)[],
  { force, dryRun }: Switches,
): Promise<(Date | undefined)[]> {
  const given = targets.filter((target) => target !== undefined);
  for (const target of given) {
    const changes = await changesOf(target);
    if (changes?.length && !force) throw changed(target, changes);
  }
  const since = new Map<TargetRecord | undefined, Date | undefined>();
  for (const target of given) {
    since.set(target, dryRun ? await sinceOf(target) : await record(target));
  }
  return targets.map((target) => since.get(target));
}

export async function isMarkedOutputsOnly(root: string): Promise<boolean> {
  return (await load(root)).outputsOnly === true;
}

export async function markOutputsOnly(root: string): Promise<void> {
  const stored = await load(root);
  if (!stored.outputsOnly) await save(root, { ...stored, outputsOnly: true });
}

async function record(target: TargetRecord): Promise<Date | undefined> {
  const { root, suffix } = target;
  const changes = await changesOf(target);
  if (changes?.length === 0) return await sinceOf(target);
  const stored = await load(root);
  let since: Date | undefined;
  if (changes) {
    // The store's clock dates the outputs, and may not be ours; a fresh file tells its time.
    await save(root, stored);
    since = (await storeFor(root).stat(join(root, RECORD_NAME)))?.modified;
  }
  stored.outputs[suffix] = { settings: target.settings, since: since?.toISOString() };
  await save(root, stored);
  return since;
}

async function sinceOf({ root, suffix }: TargetRecord): Promise<Date | undefined> {
  const since = (await load(root)).outputs[suffix]?.since;
  return since === undefined ? undefined : new Date(since);
}

/** Undefined if nothing is on record. */
async function changesOf({ root, suffix, settings }: TargetRecord): Promise<string[] | undefined> {
  const before = (await load(root)).outputs[suffix]?.settings;
  if (before === undefined) return undefined;
  const now: Record<string, unknown> = JSON.parse(JSON.stringify(settings));
  const show = (value: unknown): string => JSON.stringify(value) ?? "not set";
  return Object.keys({ ...before, ...now })
    .filter((name) => !isDeepStrictEqual(before[name], now[name]))
    .map((name) => `${name} was ${show(before[name])} and is now ${show(now[name])}`);
}

function changed({ root, suffix }: TargetRecord, changes: string[]): WavemillError {
  return new WavemillError(
    "settings_changed",
    `the ${suffix} files in ${root} were made with other settings: ${changes.join("; ")}. ` +
      "Write to another folder, or redo them all with --force",
  );
}

async function load(root: string): Promise<StoredRecord> {
  const path = join(root, RECORD_NAME);
  const store = storeFor(path);
  if (!await store.stat(path)) return { version: VERSION, outputs: {} };
  const stored = parse(decodeText(await store.readAll(path)));
  if (stored?.version === VERSION && stored.outputs instanceof Object) return stored;
  const problem = stored && stored.version > VERSION
    ? "comes from a newer wavemill; upgrade"
    : "is damaged; remove it, and add --force unless you know that the settings are the same";
  throw new WavemillError("settings_changed", `the record of settings ${path} ${problem}`);
}

function parse(text: string): StoredRecord | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

async function save(root: string, stored: StoredRecord): Promise<void> {
  const text = JSON.stringify(stored, null, 2) + "\n";
  await storeFor(root).write(join(root, RECORD_NAME), asEncoded(text));
}

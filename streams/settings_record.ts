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
  /** By suffix. */
  outputs: Record<string, Entry>;
}

export interface Entry {
  settings: Record<string, unknown>;
  /** When they were recorded, by the store's clock. Older files were not made with them. */
  since: string;
  /** Whether those older files are to be redone, so that a plain run finishes a forced one. */
  forced: boolean;
}

/**
 * Compares the targets' settings with those on record, records them if all are new, the same or
 * forced, and returns each target's entry.
 */
export async function settle(
  targets: readonly (TargetRecord | undefined)[],
  { force = false, dryRun }: Switches,
): Promise<(Entry | undefined)[]> {
  const entries: (Entry | undefined)[] = [];
  for (const target of targets) {
    const entry = target && (await load(target.root)).outputs[target.suffix];
    const changes = entry ? changesOf(entry.settings, target.settings) : [];
    if (changes.length > 0 && !force) throw changed(target!, changes);
    entries.push(changes.length > 0 ? undefined : entry);
  }
  for (const [index, target] of targets.entries()) {
    if (target && !dryRun) entries[index] ??= await record(target, force);
  }
  return entries;
}

export async function isMarkedOutputsOnly(root: string): Promise<boolean> {
  return (await load(root)).outputsOnly === true;
}

export async function markOutputsOnly(root: string): Promise<void> {
  const stored = await load(root);
  if (!stored.outputsOnly) await save(root, { ...stored, outputsOnly: true });
}

async function record({ root, suffix, settings }: TargetRecord, forced: boolean): Promise<Entry> {
  const stored = await load(root);
  // The store's clock dates the outputs, and may not be ours; a fresh file tells its time.
  await save(root, stored);
  const { modified } = (await storeFor(root).stat(join(root, RECORD_NAME)))!;
  const entry = stored.outputs[suffix] = { settings, since: modified.toISOString(), forced };
  await save(root, stored);
  return entry;
}

function changesOf(before: Entry["settings"], settings: TargetRecord["settings"]): string[] {
  const now: Entry["settings"] = JSON.parse(JSON.stringify(settings));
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

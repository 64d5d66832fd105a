// Keeps a run from taking its own outputs for inputs, as `convert . --out out` would.
import { invalidOption } from "../base/check.ts";
import { messageOf } from "../base/error.ts";
import { pathOf, storeFor } from "../storage/stores.ts";
import { hasAudioSuffix } from "../streams/keys.ts";
import { isMarkedOutputsOnly, markOutputsOnly } from "../streams/settings_record.ts";
import type { Options, OptionSpecs } from "./options.ts";

/** The job's output folders that are wavemill's own: marked as such, or so far without audio. */
export async function ownOutputFolders(
  specs: OptionSpecs,
  options: Options<OptionSpecs>,
): Promise<string[]> {
  const folders = Object.keys(specs).filter((name) => specs[name].type === "output")
    .flatMap((name) => (options[name] ?? []) as string | string[]).map(pathOf);
  const own: string[] = [];
  for (const folder of folders) if (await isOwn(folder)) own.push(folder);
  return own;
}

/** Also proves, before any work, that the folders can be written to. */
export async function markOutputFolders(folders: string[]): Promise<void> {
  for (const folder of folders) {
    await markOutputsOnly(folder).catch((error) => Promise.reject(invalidOption(messageOf(error))));
  }
}

async function isOwn(folder: string): Promise<boolean> {
  const store = storeFor(folder);
  const kind = (await store.stat(folder))?.kind;
  if (kind === undefined || await isMarkedOutputsOnly(folder)) return true;
  if (kind !== "folder") throw invalidOption(`${folder} is a file, and outputs need a folder`);
  for await (const _ of store.list(folder, { file: hasAudioSuffix, folder: () => true })) {
    return false;
  }
  return true;
}

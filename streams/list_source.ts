// The inputs that a list of files stands for.
import { dirname, isAbsolute, join, normalize, parse, resolve } from "node:path";
import { breathe } from "../base/breathe.ts";
import { messageOf, WavemillError } from "../base/error.ts";
import { unguarded } from "../formats/lists/csv.ts";
import { parseList, type Row } from "../formats/lists/mod.ts";
import { below, withSlashes } from "../storage/paths.ts";
import type { FileStat } from "../storage/store.ts";
import { storeFor } from "../storage/stores.ts";
import type { ListedItem } from "./from_list.ts";
import { fail, newItem, type Result, warn } from "./item.ts";
import { hasAudioSuffix, suffixOf } from "./keys.ts";
import { noMatch } from "./pattern_source.ts";
import type { Source } from "./source.ts";

/** Where a row leads. It has no `stat` if nothing is there. */
interface Located {
  path: string;
  key: string;
  stat?: FileStat;
  /** Another file that the row could mean. */
  rival?: string;
}

export function listSource(list: string, column?: string, root?: string): Source<ListedItem> {
  const home = root ?? dirname(list);
  let parsed: Promise<Row[]> | undefined;
  let identities: Promise<Set<string>> | undefined;
  const rows = (): Promise<Row[]> => parsed ??= readRows(list, column);

  /** A manifest's paths start from the folder that its run was in, wherever it has been written. */
  function basesFor(row: Row): string[] {
    if (root !== undefined || resolve(home) === resolve(".")) return [home];
    return keyInManifest(row) === undefined ? [home, "."] : ["."];
  }

  async function locate(written: string, bases: string[]): Promise<Located> {
    const store = storeFor(written.trim());
    const places = spellingsOf(written).flatMap((name) =>
      isAbsolute(name)
        ? [{ path: name, name }]
        : bases.map((base) => ({ path: join(base, name), name }))
    );
    for (const { path, name } of places) {
      const stat = await store.stat(path);
      if (!stat) continue;
      const isAmbiguous = bases.length > 1 && store.resolve(path) !== store.resolve(name) &&
        await store.stat(name);
      return { path, key: keyOf(name, path), stat, rival: isAmbiguous ? name : undefined };
    }
    return { path: places[0].path, key: keyOf(places[0].name, places[0].path) };
  }

  /** The path as listed, or below the list's folder, or failing both, all of it: never with `..`. */
  function keyOf(name: string, path: string): string {
    const listed = withSlashes(normalize(name));
    if (!isAbsolute(name) && listed.split("/")[0] !== "..") return listed;
    const whole = resolve(path);
    return below(resolve(home), whole) ?? withSlashes(whole.slice(parse(whole).root.length));
  }

  async function inputOf(row: Row): Promise<Result<ListedItem>> {
    const place = `${row.place} of ${list}`;
    if (row.path.trim() === "") {
      const error = new WavemillError("bad_row", row.problem ?? "the row has no path");
      return fail(newItem(`${list}, ${row.place}`, row.place), "match", error);
    }
    try {
      const { path, key, stat, rival } = await locate(row.path, basesFor(row));
      const item = newItem(path, keyInManifest(row) ?? key);
      if (rival) {
        warn(item, `ambiguous_path: the list could also mean ${rival}; --list-root decides`);
      }
      if (stat) return { ...item, size: stat.size, modified: stat.modified, columns: row.columns };
      return fail(
        item,
        "match",
        new WavemillError("not_found", `there is no such file (${place})`),
      );
    } catch (error) {
      return fail(newItem(row.path, row.place), "match", error);
    }
  }

  async function* inputs(): AsyncGenerator<Result<ListedItem>> {
    const seen = new Set<string>();
    for (const row of await rows()) {
      await breathe();
      const input = await inputOf(row);
      // Rows that differ in a column, such as the start of an utterance, are inputs of their own.
      const signature = JSON.stringify([identityOf(input), row.columns]);
      if (!seen.has(signature)) yield input;
      seen.add(signature);
    }
  }

  async function allIdentities(): Promise<Set<string>> {
    const all = new Set<string>();
    for await (const input of inputs()) {
      if (input.status === "ok") {
        all.add(identityOf(input)).add(storeFor(input.path).resolve(input.path));
      }
    }
    return all;
  }

  return {
    inputs,
    includes: async (identity) => (await (identities ??= allIdentities())).has(identity),
  };
}

async function readRows(list: string, column: string | undefined): Promise<Row[]> {
  let rows: Row[];
  try {
    const bytes = await storeFor(list).readAll(list);
    rows = await parseList(bytes, suffixOf(list), { column, isFileName: hasAudioSuffix });
  } catch (error) {
    throw new WavemillError("bad_list", `${list}: ${messageOf(error)}`, { cause: error });
  }
  if (rows.length === 0) throw noMatch(`${list} lists no file`);
  return rows;
}

function identityOf({ status, path }: Result): string {
  return status === "ok" ? storeFor(path).identify(path) : path;
}

/** The name as written comes first, since any of these marks may truly be part of it. */
function spellingsOf(written: string): string[] {
  const bare = written.trim().replace(/^"(.*)"$/s, "$1");
  const names = [written, bare, bare.replaceAll("\\", "/"), unguarded(bare)];
  return [
    ...new Set(names.flatMap((name) => [name, name.normalize("NFC"), name.normalize("NFD")])),
  ];
}

/** A manifest keeps its keys, so that its files can be run again. Elsewhere, a key may be musical. */
function keyInManifest({ columns: { key, status, version } }: Row): string | undefined {
  const isManifest = version !== undefined &&
    ["done", "skipped", "failed"].includes(status as string);
  return isManifest && typeof key === "string" ? unguarded(key) : undefined;
}

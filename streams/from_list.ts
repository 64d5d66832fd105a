import { checkKeys } from "../base/check.ts";
import { pathOf } from "../storage/stores.ts";
import type { FileItem, Result } from "./item.ts";
import { listSource } from "./list_source.ts";
import { streamOf } from "./source.ts";

/** Options of {@linkcode fromList}. */
export interface FromListOptions {
  /** The column of paths. By default, one with a name like `path`, or else one of audio files. */
  column?: string;
  /**
   * The folder that relative paths start from. By default a path is looked for beside the list, and
   * then in the working folder.
   */
  root?: string | URL;
}

/** A file that a list names. */
export interface ListedItem extends FileItem {
  /** The row's other columns, by name: text from a table, and any value from JSON. */
  readonly columns: Readonly<Record<string, unknown>>;
}

/**
 * Starts a stream from a list of files in text, CSV, TSV, JSON or JSON Lines, as any program saves
 * them. A file that is missing is a failed result.
 *
 * @example
 * ```ts
 * import { fromList } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const list = await Deno.makeTempFile({ suffix: ".csv" });
 * await Deno.writeTextFile(list, "file;label\r\nduet.flac;music\r\n");
 * const [item] = await Array.fromAsync(fromList(list, { root: "examples/samples" }));
 * assert.deepEqual(item.status === "ok" && item.columns, { label: "music" });
 * await Deno.remove(list);
 * ```
 */
export function fromList(
  list: string | URL,
  options: FromListOptions = {},
): ReadableStream<Result<ListedItem>> {
  checkKeys("fromList", options, ["column", "root"]);
  const root = options.root === undefined ? undefined : pathOf(options.root);
  return streamOf(listSource(pathOf(list), options.column, root));
}

import { invalidOption } from "../base/check.ts";
import { pathOf } from "../storage/stores.ts";
import type { FileItem, Result } from "./item.ts";
import { patternSource } from "./pattern_source.ts";
import { streamOf } from "./source.ts";

/**
 * Starts a stream from files, folders and globs, in a stable order and as they are found.
 *
 * - A folder is searched to any depth for audio suffixes, in any letter case.
 * - A glob takes any file that it matches. `**` crosses folders, also as in `music/**.wav`.
 * - A file that is matched twice is one input.
 * - A pattern that matches nothing errors the stream, with the code `no_match`, before any item.
 *
 * An item's `key` is its path below the literal start of its pattern.
 *
 * @example
 * ```ts
 * import { match } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const keys = await Array.fromAsync(match("examples/**.flac"), ({ key }) => key);
 * assert.deepEqual(keys, ["samples/duet.flac"]);
 * ```
 */
export function match(
  patterns: string | URL | readonly (string | URL)[],
): ReadableStream<Result<FileItem>> {
  const texts = [patterns].flat().map(pathOf);
  if (texts.length === 0) throw invalidOption("match needs a file, a folder or a glob");
  return streamOf(patternSource(texts));
}

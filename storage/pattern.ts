// Turns what a user typed into a folder to list and a test of the names below it.
import { basename, dirname } from "node:path";
import { isHousekeeping, withSlashes } from "./paths.ts";
import { storeFor } from "./stores.ts";

/** A file, a folder or a glob. */
export interface Pattern {
  kind: "file" | "folder" | "glob";
  /** The literal folder that it starts from. Keys are paths below this. */
  root: string;
  /** Whether it takes the file at this path below the root. */
  takes(relative: string): boolean;
  /** Whether anything that it takes could be in this folder below the root. */
  enters(relative: string): boolean;
}

const GLOB_SYNTAX = /[*?[{]/;

/**
 * Whatever exists is taken literally, so a folder named `[set 1]` needs no escapes, even in front
 * of a glob. Undefined if the text is neither there nor a glob.
 */
export async function parsePattern(
  text: string,
  takesFromFolder: (relative: string) => boolean,
): Promise<Pattern | undefined> {
  const store = storeFor(text);
  // What cannot be looked at is one input that fails, and does not stop the others.
  const kindOf = (path: string): Promise<string | undefined> =>
    store.stat(path).then((stat) => stat?.kind, () => "unknown");
  const kind = await kindOf(text);
  if (kind === "folder") {
    const takes = (relative: string): boolean =>
      takesFromFolder(relative) && !isHousekeeping(relative);
    return { kind, root: text, takes, enters: () => true };
  }
  if (kind !== undefined) {
    const takes = (relative: string): boolean => relative === basename(text);
    return { kind: "file", root: dirname(text), takes, enters: () => false };
  }
  if (!GLOB_SYNTAX.test(text)) return undefined;

  const names = withSlashes(text).split("/");
  const rootOf = (count: number): string =>
    count === 0 ? "." : names.slice(0, count).join("/") + "/";
  let literal = 0;
  while (literal < names.length - 1 && await kindOf(rootOf(literal + 1)) === "folder") {
    literal++;
  }
  return await globPattern(rootOf(literal), names.slice(literal).filter((name) => name !== ""));
}

async function globPattern(root: string, names: string[]): Promise<Pattern> {
  const { default: picomatch } = await import("npm:picomatch@^4.0.7");
  const glob = names.flatMap(crossingFolders).join("/")
    // These mean something to picomatch, and nothing to a shell or to Beam.
    .replace(/[()|+@"]/g, "\\$&");
  const matches = picomatch(glob, { dot: true, nonegate: true, noextglob: true, posix: true });
  const depth = glob.includes("**") ? Infinity : glob.split("/").length;
  return {
    kind: "glob",
    root,
    takes: (relative) => matches(relative) && !isHousekeeping(relative),
    enters: (relative) => relative.split("/").length < depth,
  };
}

/** In Beam, `**` crosses folders wherever it stands; in picomatch, only as a whole name. */
function crossingFolders(name: string): string {
  const [, before, after] = /^(.*?)\*{2,}(.*)$/s.exec(name) ?? [];
  if (before === undefined || name === "**") return name;
  const rest = crossingFolders(`*${after}`);
  return before === "" ? `**/${rest}` : `{${before}${rest},${before}*/**/${rest}}`;
}

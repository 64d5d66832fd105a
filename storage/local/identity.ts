import { basename, dirname, join, resolve } from "node:path";

/** macOS and Windows ignore case by default, and there two spellings must not be two outputs. */
const IGNORES_CASE = Deno.build.os === "darwin" || Deno.build.os === "windows";

/** The real folder with the name as given, so that a link to a file is a name of its own. */
export function identify(path: string): string {
  return fold(join(realPath(dirname(path)), basename(path)));
}

export function resolveLinks(path: string): string {
  return fold(realPath(path));
}

export function fold(path: string): string {
  return IGNORES_CASE ? path.normalize().toLowerCase() : path;
}

/** Follows the links in as much of a path as exists. */
function realPath(path: string): string {
  try {
    return Deno.realPathSync(path);
  } catch {
    const parent = dirname(path);
    return parent === path ? resolve(path) : join(realPath(parent), basename(path));
  }
}

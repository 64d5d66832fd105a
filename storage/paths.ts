import { sep } from "node:path";

/** The part of `path` below `folder`, with `/` between names; `""` for the folder itself. */
export function below(folder: string, path: string): string | undefined {
  if (path === folder) return "";
  const prefix = folder.endsWith(sep) ? folder : folder + sep;
  return path.startsWith(prefix) ? withSlashes(path.slice(prefix.length)) : undefined;
}

/** A path of this system with `/` between its names. */
export function withSlashes(path: string): string {
  return sep === "/" ? path : path.replaceAll(sep, "/");
}

/** Whether a file is wavemill's own bookkeeping, or the `._` twin that macOS leaves beside a file. */
export function isHousekeeping(relative: string): boolean {
  return /(^|\/)(\._|\.wavemill[.-])[^/]*$/.test(relative);
}

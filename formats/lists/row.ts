import { WavemillError } from "../../base/error.ts";

/** One entry of a list. */
export interface Row {
  /** As it is written, and empty if the row has none. */
  path: string;
  /** Where it stands, such as `line 7`. */
  place: string;
  /** The other columns, by name. */
  columns: Record<string, unknown>;
  /** Why the row cannot be read, if it cannot. */
  problem?: string;
}

/** What helps to find the column of paths. */
export interface Hints {
  /** Its name, if the user gave one. */
  column?: string;
  /** Whether a value looks like the name of an input. */
  isFileName(value: string): boolean;
}

/** The usual names of a column of paths, the likeliest first. */
const PATH_NAMES = [
  ...["path", "audiofilepath", "audiopath", "filepath", "wavpath", "fullpath", "fullname"],
  ...["audiofile", "wavfilename", "filename", "fname", "file", "audio", "wav", "uri", "url"],
];

/** Which of these column names is that of the paths, by name alone; −1 if none is. */
export function findPathName(names: readonly string[], { column }: Hints): number {
  if (column !== undefined && names.includes(column)) return names.indexOf(column);
  const plain = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, "");
  const plainNames = names.map(plain);
  const wanted = column === undefined ? PATH_NAMES : [plain(column)];
  return wanted.map((name) => plainNames.indexOf(name)).find((index) => index >= 0) ?? -1;
}

export function unreadable(problem: string): WavemillError {
  return new WavemillError("bad_list", problem);
}

export function noPathColumn(names: readonly string[], { column }: Hints): WavemillError {
  const found = `the columns are ${
    names.slice(0, 20).map((name) => JSON.stringify(name)).join(", ")
  }`;
  return unreadable(
    column === undefined
      ? `no column holds paths (${found}); call one "path", or name it with --list-column`
      : `there is no column ${JSON.stringify(column)} (${found})`,
  );
}

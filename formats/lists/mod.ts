// Reads a list of files, in whichever of the usual shapes it has been saved.
import { jsonRows } from "./json.ts";
import { type Hints, type Row, unreadable } from "./row.ts";
import { tableRows } from "./table.ts";
import { decodeText } from "./text.ts";

export type { Hints, Row };

const NOT_TEXT: [start: string, kind: string][] = [
  ["PK\x03\x04", "a workbook or a ZIP archive; save it as CSV"],
  ["\xd0\xcf\x11\xe0", "an Excel workbook; save it as CSV"],
  ["PAR1", "a Parquet file; export it as CSV or JSON Lines"],
  ["\x1f\x8b", "compressed with gzip; unpack it first"],
];

/** The rows of a list. The suffix decides its shape where it is a known one, and else the content. */
export async function parseList(bytes: Uint8Array, suffix: string, hints: Hints): Promise<Row[]> {
  const start = String.fromCharCode(...bytes.subarray(0, 4));
  const kind = NOT_TEXT.find(([magic]) => start.startsWith(magic))?.[1];
  if (kind) throw unreadable(`this is ${kind}`);

  // Lists that were joined with `cat` have byte-order marks inside, and DOS ends text with Ctrl-Z.
  // deno-lint-ignore no-control-regex
  const text = decodeText(bytes).replace(/^\ufeff+/gm, "").replace(/\x1a$/, "");
  if (text.includes("\0")) return separatedByNul(text);
  if (
    /^\.(json|jsonl|ndjson)$/i.test(suffix) ||
    /^\s*(\{\s*"|\[\s*["{])/.test(text) && !/^\.[ct]sv$/i.test(suffix)
  ) {
    return jsonRows(text, hints);
  }
  return await tableRows(text, /^\.[ct]sv$/i.test(suffix), hints);
}

/** What `find -print0` writes. */
function separatedByNul(text: string): Row[] {
  // deno-lint-ignore no-control-regex
  if (/[\x01-\x08]|\0\0/.test(text)) throw unreadable("this is not text");
  return text.split("\0").filter((path) => path.trim() !== "")
    .map((path, index) => ({ path, place: `entry ${index + 1}`, columns: {} }));
}

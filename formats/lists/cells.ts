// Splits delimited text into cells.
import type { Options } from "npm:csv-parse@^7.0.3/sync";
import { type Hints, unreadable } from "./row.ts";

/** A row that is not blank. */
export interface TableLine {
  cells: string[];
  /** The line that it ends on, from 1. */
  line: number;
  tabbed?: boolean;
}

/**
 * Quotes are read as RFC 4180 has them where the whole text allows it. `partial` text may end
 * anywhere, and is never refused.
 */
export async function splitCells(
  text: string,
  delimiter: string,
  hints: Hints,
  { partial }: { partial: boolean },
): Promise<TableLine[]> {
  const { parse, CsvError } = await import("npm:csv-parse@^7.0.3/sync");
  // Corpora such as Common Voice never quote, and there a quote that opens a cell is just text.
  const seldomQuoted = delimiter === "\t" || delimiter === "|";
  const readings: Options[] = [{}, seldomQuoted ? { quote: false } : { relax_quotes: true }];
  if (partial) readings.push({ relax_quotes: true, skip_records_with_error: true });

  for (const reading of readings) {
    const lines: TableLine[] = [];
    try {
      parse(text.replace(/\r\n/g, "\n"), {
        ...reading,
        delimiter,
        record_delimiter: ["\n", "\r"],
        relax_column_count: true,
        on_record(cells: string[], { lines: line }): undefined {
          const tabbed = delimiter === "\t";
          if (cells.some((cell) => cell.trim() !== "")) lines.push({ cells, line, tabbed });
        },
      });
      const suspect = lines.find(({ cells }) =>
        cells.some((cell) => hasSwallowedRows(cell, delimiter, hints))
      );
      if (!suspect || partial && !seldomQuoted) return lines;
      if (seldomQuoted) continue;
      throw unreadable(`a quoted cell that ends on line ${suspect.line} has swallowed other rows`);
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      if (reading !== readings.at(-1)) continue;
      throw unreadable(`a quote opened after line ${lines.at(-1)?.line ?? 0} is never closed`);
    }
  }
  return [];
}

/** A stray quote that meets another on a later line makes one cell of all the rows in between. */
function hasSwallowedRows(cell: string, delimiter: string, { isFileName }: Hints): boolean {
  if (!/[\r\n]/.test(cell) || !cell.includes(delimiter)) return false;
  return delimiter === "\t" ||
    cell.replaceAll(delimiter, "\n").split(/[\r\n]/).slice(0, -1).some(isFileName);
}

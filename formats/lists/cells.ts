// Splits delimited text into cells.
import type { Options } from "npm:csv-parse@^7.0.3/sync";
import { unreadable } from "./row.ts";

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
      if (reading !== readings[0] && !partial) refuseSwallowedRows(lines, delimiter);
      return lines;
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      if (reading !== readings.at(-1)) continue;
      throw unreadable(`a quote opened after line ${lines.at(-1)?.line ?? 0} is never closed`);
    }
  }
  return [];
}

/** Where quotes are unsound, a cell that spans lines has most likely eaten the rows in between. */
function refuseSwallowedRows(lines: TableLine[], delimiter: string): void {
  const spans = (cell: string): boolean => /[\r\n]/.test(cell) && cell.includes(delimiter);
  const suspect = lines.find(({ cells }) =>
    cells.some((cell) => spans(cell) && cell.includes('"'))
  );
  if (suspect) {
    throw unreadable(`the quotes in the row that ends on line ${suspect.line} do not pair up`);
  }
}

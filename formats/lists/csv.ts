/**
 * One line of CSV. Text that a spreadsheet would run as a formula gets an apostrophe in front, as
 * does text that starts with one, so that the mark can be taken off again.
 */
export function csvLine(values: readonly unknown[]): string {
  return values.map(cell).join(",") + "\r\n";
}

/** Undoes the apostrophe that {@linkcode csvLine} adds. */
export function unguarded(text: string): string {
  return text.replace(/^'(?=[=+\-@\t\r'])/, "");
}

function cell(value: unknown): string {
  if (value === undefined || value === null) return "";
  const text = typeof value === "string"
    ? value.replace(/^(?=[=+\-@\t\r'])/, "'")
    : JSON.stringify(value);
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

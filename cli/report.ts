// What a run prints on stdout at its end, and the status that it exits with.
import type { Job } from "../runners/job.ts";
import type { Row, Summary } from "../runners/summary.ts";
import { counted, figure, printable, timeSpan } from "./terminal.ts";

export function reportOf(job: Job, summary: Summary, dryRun: boolean): string {
  const { planned, skipped, failed } = summary;
  if (dryRun) {
    return `Dry run: ${counted(planned, "file")} to do, ${figure(skipped - planned)} skipped, ${
      figure(failed)
    } failed`;
  }
  const own = job.report?.({ ...summary, failures: summary.failures.map(printableRow) }) ??
    listTotals(summary);
  return [printable(own, "\n\t").trimEnd(), outcomeLines(summary)].filter(Boolean).join("\n\n");
}

export function exitCodeOf(summary: Summary, strict: boolean): number {
  const { done, skipped, failed, retryable, interrupted } = summary;
  const allFailed = failed > 0 && done + skipped === 0;
  return interrupted || retryable > 0 || allFailed || strict && failed > 0 ? 1 : 0;
}

function outcomeLines(summary: Summary): string {
  const { done, skipped, failed, retryable, warned, audioSeconds, elapsedSeconds } = summary;
  const speed = audioSeconds > 0 && elapsedSeconds > 0
    ? ` (${timeSpan(audioSeconds)} of audio, ${figure(audioSeconds / elapsedSeconds)}× real time)`
    : "";
  const codes = Object.entries(summary.warnings).map(([code, count]) => `${code} ${figure(count)}`);
  return [
    `${figure(done)} done, ${figure(skipped)} skipped, ${figure(failed)} failed in ${
      timeSpan(elapsedSeconds)
    }${speed}`,
    warned > 0 && `${counted(warned, "file")} with warnings: ${codes.join(", ")}`,
    retryable > 0 && `Another run could finish ${figure(retryable)} of the failed files.`,
    summary.interrupted && "Interrupted. Run the same command again to finish.",
  ].filter(Boolean).join("\n");
}

function listTotals({ totals }: Summary): string {
  return Object.entries(totals).map(([name, total]) => `${name}: ${JSON.stringify(total)}`).join(
    "\n",
  );
}

/** A job's report may keep its own line breaks, but a file's name may not add any. */
function printableRow(row: Row): Row {
  return {
    ...row,
    path: printable(row.path),
    key: printable(row.key),
    message: printable(row.message ?? ""),
  };
}

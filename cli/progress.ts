// What a run shows on stderr while it goes: a bar on a terminal, and plain lines in a pipe.
import type { Row } from "../runners/summary.ts";
import type { Counts } from "../runners/tally.ts";
import { emit, figure, printable, timeSpan } from "./terminal.ts";

const BAR_INTERVAL_MS = 200;
const LINE_INTERVAL_MS = 10_000;
const MIN_BAR_WIDTH = 5;
const MAX_BAR_WIDTH = 30;
const CLEAR_LINE = "\r\x1b[K";

export class Progress implements Disposable {
  readonly #isTerminal = Deno.stderr.isTerminal();
  readonly #started = performance.now();
  #timer: ReturnType<typeof setInterval> | undefined;
  #total: number | undefined;
  #counting: Promise<void> | undefined;
  #bar = "";

  start(counts: Counts, inputs: () => AsyncIterable<unknown>): void {
    this.#timer = setInterval(() => {
      // A run that is over by now has been spared a second listing.
      this.#counting ??= this.#count(inputs);
      const seconds = (performance.now() - this.#started) / 1000;
      if (!this.#isTerminal) {
        return emit(Deno.stderr, `${statusLine(counts, this.#total, seconds)}\n`);
      }
      this.#bar = barLine(counts, this.#total, seconds, terminalWidth() - "^C".length);
      emit(Deno.stderr, CLEAR_LINE + this.#bar);
    }, this.#isTerminal ? BAR_INTERVAL_MS : LINE_INTERVAL_MS);
  }

  row({ path, status, message, warnings }: Row): void {
    const lines = warnings.map((warning) => `warning: ${path}: ${warning}`);
    if (status === "failed") lines.push(`failed: ${path}: ${message}`);
    if (lines.length === 0) return;
    const text = lines.map((line) => `${printable(line)}\n`).join("");
    emit(Deno.stderr, this.#bar ? CLEAR_LINE + text + this.#bar : text);
  }

  [Symbol.dispose](): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
    if (this.#bar) emit(Deno.stderr, CLEAR_LINE);
    this.#bar = "";
  }

  async #count(inputs: () => AsyncIterable<unknown>): Promise<void> {
    let total = 0;
    try {
      for await (const _ of inputs()) {
        if (this.#timer === undefined) return;
        total++;
      }
      this.#total = total;
    } catch {
      // The run's own listing reports this; here it only costs the estimate.
    }
  }
}

export function statusLine(counts: Counts, total: number | undefined, seconds: number): string {
  const { done, skipped, failed, audioSeconds } = counts;
  const ended = done + skipped + failed;
  const left = Math.max(0, (total ?? 0) - ended);
  return [
    `${figure(ended)}${total === undefined ? "" : `/${figure(ended + left)}`} files`,
    audioSeconds > 0 && `${figure(audioSeconds / 3600, 1)} h audio`,
    audioSeconds > 0 && `${figure(audioSeconds / seconds)}× real time`,
    `${figure(failed)} failed`,
    // Skipped files take no time, and say nothing of those to come.
    left > 0 && done > 0 &&
    `${timeSpan(left * seconds / (done + failed)).replace(/\.\d s/, " s")} left`,
  ].filter(Boolean).join(", ");
}

/** Never as wide as the terminal, since a line that wraps cannot be redrawn. */
export function barLine(
  counts: Counts,
  total: number | undefined,
  seconds: number,
  width: number,
): string {
  const status = statusLine(counts, total, seconds);
  const room = Math.min(MAX_BAR_WIDTH, width - status.length - 2);
  if (!total || room < MIN_BAR_WIDTH) return status.slice(0, width - 1);
  const full = Math.round(
    Math.min(1, (counts.done + counts.skipped + counts.failed) / total) * room,
  );
  return `${"█".repeat(full)}${"░".repeat(room - full)} ${status}`;
}

function terminalWidth(): number {
  try {
    return Deno.consoleSize().columns || 80;
  } catch {
    return 80;
  }
}

// Adds outcomes up into a summary.
import type { Job } from "./job.ts";
import { DRY_RUN, type Outcome } from "./outcome.ts";
import type { Row, Summary } from "./summary.ts";

const MAX_LISTED_FAILURES = 10_000;

/** The counts of a summary, which are also a run's progress. */
export type Counts = Omit<
  Summary,
  "version" | "totals" | "failures" | "elapsedSeconds" | "interrupted"
>;

export class Tally {
  readonly counts: Counts = {
    ...{ done: 0, skipped: 0, failed: 0, retryable: 0, planned: 0, warned: 0 },
    warnings: Object.create(null),
    audioSeconds: 0,
  };
  /** The merged state of each total. */
  readonly states: Record<string, unknown> = {};
  readonly #totals: NonNullable<Job["totals"]>;
  readonly #failures: Row[] = [];
  readonly #started = performance.now();

  constructor(totals: Job["totals"] = {}) {
    this.#totals = totals;
    for (const [name, total] of Object.entries(totals)) this.states[name] = total.start();
  }

  /** Counts a row, as soon as it is there. */
  count({ status, retryable, reason, warnings, seconds = 0 }: Row): void {
    const { counts } = this;
    counts[status]++;
    if (retryable) counts.retryable++;
    if (reason === DRY_RUN) counts.planned++;
    if (warnings.length > 0) counts.warned++;
    if (status === "done") counts.audioSeconds += seconds;
    const codes = warnings.map((warning) => /^(\w+): /.exec(warning)?.[1] ?? "other");
    for (const code of new Set(codes)) counts.warnings[code] = (counts.warnings[code] ?? 0) + 1;
  }

  /** Merges an outcome, in its turn. */
  merge({ row, states = {} }: Outcome): void {
    if (row.status === "failed" && this.#failures.length < MAX_LISTED_FAILURES) {
      this.#failures.push(row);
    }
    for (const [name, state] of Object.entries(states)) {
      this.states[name] = this.#totals[name].merge(this.states[name], state);
    }
  }

  summary(interrupted: boolean): Summary {
    const totals = Object.entries(this.#totals).map((
      [name, total],
    ) => [name, total.finish(this.states[name])]);
    return {
      version: 1,
      ...this.counts,
      warnings: { ...this.counts.warnings },
      elapsedSeconds: Math.round(performance.now() - this.#started) / 1000,
      interrupted,
      totals: Object.fromEntries(totals),
      failures: this.#failures,
    };
  }
}

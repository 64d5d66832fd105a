// One executor at a time, replaced whenever an input kills it or outstays its time.
import { messageOf, WavemillError } from "../base/error.ts";
import { within } from "../base/within.ts";
import { fail } from "../streams/item.ts";
import type { Executor } from "./executor.ts";
import { type Outcome, outcomeOf } from "./outcome.ts";
import type { Task } from "./perform.ts";
import { timedOut } from "./timeout.ts";

/** How long steps get to remove their partial files before their worker is stopped. */
const GRACE_MS = 500;

export class Lane {
  readonly #start: () => Executor;
  readonly #fileTimeout: number | undefined;
  readonly #signal: AbortSignal;
  #executor: Executor | undefined;
  /** Whether work was ever cut off, and so may have left partial files. */
  cutOff = false;

  constructor(start: () => Executor, fileTimeout: number | undefined, signal: AbortSignal) {
    this.#start = start;
    this.#fileTimeout = fileTimeout;
    this.#signal = signal;
  }

  /** Undefined if the run was stopped first. It rejects only if no executor can be started. */
  async work(task: Task): Promise<Outcome | undefined> {
    // A worker may die of something that an earlier input left running. A fresh one cannot.
    const mayBeInnocent = this.#executor !== undefined;
    const executor = this.#executor ??= this.#start();
    if (await within(executor.ready, undefined, this.#signal) === "stopped") return undefined;

    const performing = executor.perform(task);
    let end: Outcome | "stopped" | "late";
    try {
      end = await within(performing, this.#fileTimeout && this.#fileTimeout * 1000, this.#signal);
    } catch (error) {
      await this.#discard();
      if (mayBeInnocent) return await this.work(task);
      const death = new WavemillError("worker_died", `its worker died: ${messageOf(error)}`);
      return outcomeOf(fail(task.item, "pipeline", death));
    }
    if (typeof end === "object") return end;

    executor.cancel();
    await within(performing.catch(() => {}), GRACE_MS);
    await this.#discard();
    return end === "late"
      ? outcomeOf(fail(task.item, "pipeline", timedOut(this.#fileTimeout!)))
      : undefined;
  }

  close(): void {
    this.#executor?.close();
    this.#executor = undefined;
  }

  async #discard(): Promise<void> {
    const executor = this.#executor!;
    this.#executor = undefined;
    this.cutOff = true;
    await within(executor.close(), GRACE_MS);
  }
}

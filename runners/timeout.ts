import { WavemillError } from "../base/error.ts";

export function timedOut(seconds: number): WavemillError {
  return new WavemillError("timeout", `it timed out: the limit for one file is ${seconds} s`);
}

/**
 * Ends a call that is still running `seconds` from now. Deno cannot stop a worker that is in a busy
 * loop, only abandon it with its core; a script's timeout is the one thing that breaks the loop.
 */
export async function busyLoopGuard(seconds: number): Promise<<T>(work: () => T) => T> {
  const { runInThisContext } = await import("node:vm");
  const deadline = performance.now() + seconds * 1000;
  const slots = globalThis as Record<symbol, unknown>;
  const slot = Symbol.for("wavemill.guarded");

  return (work) => {
    const timeout = Math.max(1, Math.ceil(deadline - performance.now()));
    slots[slot] = work;
    try {
      return runInThisContext(`globalThis[Symbol.for("${slot.description}")]()`, { timeout });
    } catch (error) {
      const expired = (error as { code?: string })?.code === "ERR_SCRIPT_EXECUTION_TIMEOUT";
      throw expired ? timedOut(seconds) : error;
    } finally {
      delete slots[slot];
    }
  };
}

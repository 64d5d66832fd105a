import { setImmediate } from "node:timers/promises";

const LONGEST_STRETCH_MS = 50;
let lastBreath = performance.now();

/**
 * Lets timers, signals and messages through now and then. Awaiting promises that are already
 * settled does not, so a long loop of them would make a run deaf to Ctrl-C.
 */
export async function breathe(): Promise<void> {
  if (performance.now() - lastBreath < LONGEST_STRETCH_MS) return;
  await setImmediate();
  lastBreath = performance.now();
}

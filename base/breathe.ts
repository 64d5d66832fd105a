const LONGEST_STRETCH_MS = 100;
let lastBreath = performance.now();

/**
 * Lets timers, signals and messages through now and then. Awaiting promises that are already
 * settled does not, so a long loop of them would make a run deaf to Ctrl-C.
 */
export async function breathe(): Promise<void> {
  if (performance.now() - lastBreath < LONGEST_STRETCH_MS) return;
  // Not `setImmediate`, which leaves a worker's messages waiting for up to a second.
  await new Promise((resolve) => setTimeout(resolve));
  lastBreath = performance.now();
}

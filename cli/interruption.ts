/** `deno task` and `npx` pass on a signal that the terminal has already sent, within this time. */
const ECHO_MS = 250;

/** The first Ctrl-C or SIGTERM ends the run in good order; a second one ends it at once. */
export function listenForInterruption(): Disposable & { signal: AbortSignal } {
  const abort = new AbortController();
  const signals: Deno.Signal[] = Deno.build.os === "windows" ? ["SIGINT"] : ["SIGINT", "SIGTERM"];
  let first = 0;
  function interrupt(): void {
    if (abort.signal.aborted && performance.now() - first > ECHO_MS) Deno.exit(1);
    first ||= performance.now();
    abort.abort();
  }
  for (const signal of signals) Deno.addSignalListener(signal, interrupt);
  return {
    signal: abort.signal,
    [Symbol.dispose]: () =>
      signals.forEach((signal) => Deno.removeSignalListener(signal, interrupt)),
  };
}

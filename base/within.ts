/** What the promise gives, unless the time runs out or the signal aborts first. */
export function within<T>(
  promise: Promise<T>,
  milliseconds: number | undefined,
  signal?: AbortSignal,
): Promise<T | "stopped" | "late"> {
  const { promise: first, resolve, reject } = Promise.withResolvers<T | "stopped" | "late">();
  const stop = (): void => resolve("stopped");
  const timer = milliseconds === undefined ? undefined : setTimeout(resolve, milliseconds, "late");
  if (signal?.aborted) stop();
  signal?.addEventListener("abort", stop);
  promise.then(resolve, reject);
  return first.finally(() => {
    clearTimeout(timer);
    signal?.removeEventListener("abort", stop);
  });
}

// One stream into several, for `fork` and `partition`.

/** How far a branch may fall behind before the others wait for it. */
const MAX_BACKLOG = 16;

export interface Routing<T> {
  /** The branches that a value goes to, and the value that they get. */
  route(value: T): [branches: Iterable<number>, value: T] | Promise<[Iterable<number>, T]>;
  /** Whether a branch whose backlog is full holds the others up. */
  holdsUp(branch: number, hasReader: boolean): boolean;
}

/** The source is read when any branch asks, and is cancelled when all of them are. */
export function branchOut<T>(
  source: ReadableStream<T>,
  count: number,
  { route, holdsUp }: Routing<T>,
): ReadableStream<T>[] {
  const reader = source.getReader();
  const open = new Map<number, ReadableStreamDefaultController<T>>();
  const asking = new Set<number>();
  let pumping = false;

  const isFull = (
    [index, { desiredSize }]: [number, ReadableStreamDefaultController<T>],
  ): boolean => -desiredSize! >= MAX_BACKLOG && holdsUp(index, streams[index].locked);

  async function pump(): Promise<void> {
    if (pumping) return;
    pumping = true;
    try {
      while (asking.size > 0 && ![...open].some(isFull)) await forwardOne();
    } catch (error) {
      end((controller) => controller.error(error));
    } finally {
      pumping = false;
    }
  }

  async function forwardOne(): Promise<void> {
    const next = await reader.read();
    if (next.done) return end((controller) => controller.close());
    const [branches, value] = await route(next.value);
    for (const index of branches) {
      asking.delete(index);
      open.get(index)?.enqueue(value);
    }
  }

  function end(finish: (controller: ReadableStreamDefaultController<T>) => void): void {
    open.forEach(finish);
    open.clear();
    asking.clear();
  }

  const streams = Array.from({ length: count }, (_, index) =>
    new ReadableStream<T>({
      start: (controller) => void open.set(index, controller),
      pull(): void {
        asking.add(index);
        pump();
      },
      async cancel(reason): Promise<void> {
        asking.delete(index);
        if (open.delete(index) && open.size === 0) await reader.cancel(reason);
        else pump();
      },
    }, { highWaterMark: 0 }));
  return streams;
}

/** Reads all sources at once, and gives each value as it arrives, with the index of its source. */
export async function* arrivals<T>(sources: AsyncIterable<T>[]): AsyncGenerator<[T, number]> {
  const iterators = sources.map((source) => source[Symbol.asyncIterator]());
  // Not Promise.race, which would leave a listener on a quiet source for every value of a busy one.
  const settled: [Promise<IteratorResult<T>>, number][] = [];
  let wake = (): void => {};

  function ask(index: number): void {
    const next = iterators[index].next();
    const arrive = (): void => {
      settled.push([next, index]);
      wake();
    };
    next.then(arrive, arrive);
  }

  iterators.forEach((_, index) => ask(index));
  for (let open = iterators.length; open > 0;) {
    if (settled.length === 0) await new Promise<void>((resolve) => wake = resolve);
    const [next, index] = settled.shift()!;
    const { done, value } = await next;
    if (done) {
      open--;
    } else {
      yield [value, index];
      ask(index);
    }
  }
}

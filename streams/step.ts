// The one way in which steps are made, so that all treat failures and cancelling alike.
import { contextOf } from "./context.ts";
import { fail, type Item, type Result } from "./item.ts";

/**
 * A type with no values. `WritableStream` is bivariant, so without it as a member of a step's input,
 * a step would accept items that lack what it needs.
 */
export interface StepInWrongPlace {
  /** Never present. */
  readonly "this step needs something that no earlier step adds": never;
}

/** What `pipeThrough` takes: turns items of type `In` into items of type `Out`. */
export interface Step<In extends Item, Out extends Item> {
  /** Takes results. */
  readonly writable: WritableStream<Result<In> | StepInWrongPlace>;
  /** Gives results. */
  // `NoInfer`, here and on callbacks: a step's item type comes from the step before it alone.
  readonly readable: ReadableStream<Result<NoInfer<Out>>>;
}

/** Work on one item. The signal aborts when the stream is cancelled. */
export type Work<In, Out> = (item: In, signal: AbortSignal) => Out;

/** A step that turns each item into one result. What `work` throws fails that item at `stage`. */
export function step<In extends Item, Out extends Item>(
  stage: string,
  work: Work<In, Result<Out> | Promise<Result<Out>>>,
): Step<In, Out> {
  return stepOver(async function* (results, signal) {
    for await (const result of results) yield attempt(stage, work, result, signal);
  });
}

/** A step that turns each item into any number of results, each made when it is asked for. */
export function expandingStep<In extends Item, Out extends Item>(
  stage: string,
  work: Work<In, AsyncIterable<Result<Out>>>,
): Step<In, Out> {
  return stepOver(async function* (results, signal) {
    for await (const result of results) {
      if (hasEnded(result)) {
        yield result;
        continue;
      }
      const item = asItem(result);
      try {
        yield* work(item, signal);
      } catch (error) {
        yield fail(item, stage, error);
      }
    }
  });
}

/** Does `work` if the result is still an item. It never rejects. */
export async function attempt<In extends Item, Out extends Item>(
  stage: string,
  work: Work<In, Result<Out> | Promise<Result<Out>>>,
  result: Result<In>,
  signal: AbortSignal,
): Promise<Result<Out>> {
  if (hasEnded(result)) return result;
  const item = asItem(result);
  const guard = contextOf(item)?.guard;
  try {
    return await (guard ? guard(() => work(item, signal)) : work(item, signal));
  } catch (error) {
    return fail(item, stage, error);
  }
}

/** A step that sees the whole stream. Nothing is read until a result is asked for. */
export function stepOver<In extends Item, Out extends Item>(
  transform: Work<AsyncIterable<Result<In>>, AsyncGenerator<Result<Out>>>,
): Step<In, Out> {
  const { writable, readable } = new TransformStream();
  return {
    writable,
    readable: derive([readable], ([source], signal) => transform(source, signal)),
  };
}

/**
 * The stream of what `transform` makes of `sources`. However it ends, the sources are cancelled,
 * and cancelling it resolves only when `transform` has let go of what it holds.
 */
export function derive<In, Out>(
  sources: readonly ReadableStream<In>[],
  transform: Work<AsyncIterable<In>[], AsyncGenerator<Out>>,
): ReadableStream<Out> {
  const readers = sources.map((source) => source.getReader());
  const abort = new AbortController();
  const iterables = readers.map((reader) => ({
    [Symbol.asyncIterator]: () => ({ next: () => reader.read() as Promise<IteratorResult<In>> }),
  }));
  const made = transform(iterables, abort.signal);

  async function stop(reason: unknown): Promise<void> {
    abort.abort(reason);
    // A generator that waits for input cannot return, so its sources have to end first.
    await Promise.allSettled([
      ...readers.map((reader) => reader.cancel(reason)),
      made.return(null),
    ]);
  }

  return new ReadableStream<Out>({
    async pull(controller): Promise<void> {
      try {
        const { done, value } = await made.next();
        if (abort.signal.aborted) return;
        if (done) controller.close();
        else controller.enqueue(value);
      } catch (error) {
        await stop(error);
        throw error;
      }
    },
    cancel: stop,
  }, { highWaterMark: 0 });
}

function hasEnded(result: Result): result is Exclude<Result, Item> {
  return result.status === "failed" || result.status === "skipped";
}

/** Items that were written out by hand in JavaScript may lack the two lists. */
function asItem<T extends Item>(item: T): T {
  const { warnings = [], outputs = [] } = item;
  return item.warnings && item.outputs ? item : { ...item, warnings, outputs };
}

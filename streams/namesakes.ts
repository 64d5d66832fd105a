// Finds inputs such as a.mp3 and a.wav before either is worked on, so that neither wins by chance.
import { contextOf } from "./context.ts";
import type { Item, Result } from "./item.ts";
import { stemOf } from "./keys.ts";

/** Past this many, as for namesakes that are listed far apart, the ledger lets the first one win. */
const MAX_LOOK_AHEAD = 256;

/** Gives each result with the items of other inputs, listed near it, whose keys have its stem. */
export async function* withNamesakes<T extends Item>(
  results: AsyncIterable<Result<T>>,
): AsyncGenerator<[Result<T>, T[]]> {
  // In a listing by name, all that lies between a.flac and a.wav starts with "a." too.
  const group: Result<T>[] = [];
  for await (const result of results) {
    const belongs = group.length > 0 && group.length < MAX_LOOK_AHEAD &&
      [stemOf(group[0]), stemOf(result)].some((stem) =>
        result.key.startsWith(`${stem}.`) && group[0].key.startsWith(`${stem}.`)
      );
    if (!belongs) yield* paired(group.splice(0));
    group.push(result);
  }
  yield* paired(group);
}

function paired<T extends Item>(group: Result<T>[]): [Result<T>, T[]][] {
  const items = group.filter((result): result is T => result.status === "ok");
  const byStem = Map.groupBy(items, stemOf);
  const isOtherInput = (a: object, b: object): boolean =>
    a !== b && (contextOf(a) === undefined || contextOf(a) !== contextOf(b));
  return group.map((result) => [
    result,
    (byStem.get(stemOf(result)) ?? []).filter((other) => isOtherInput(result, other)),
  ]);
}

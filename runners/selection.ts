// From the inputs, through a job's `select`, to what is to be worked on, losing none on the way.
import { contextOf, type Owner, withContext } from "../streams/context.ts";
import type { ListedItem } from "../streams/from_list.ts";
import { type Named, type Result, skip } from "../streams/item.ts";
import type { Job } from "./job.ts";
import { checkResult, type Claim, type Setup } from "./perform.ts";

export interface Selected {
  result: Result;
  owner: Owner;
}

export async function* selection(
  job: Job,
  { options, switches }: Setup,
  inputs: AsyncIterable<Result>,
  claim: Claim,
): AsyncGenerator<Selected> {
  /** By path: the inputs that have gone into `select` and not come out. */
  const inside = new Map<string, Named[]>();
  let owners = 0;

  async function* listed(): AsyncGenerator<Result<ListedItem>> {
    for await (const input of inputs) {
      const owner = { id: owners++, path: input.path };
      const item = input.status === "ok" ? { columns: {}, ...input } as ListedItem : input;
      inside.get(input.path)?.push(input) ?? inside.set(input.path, [input]);
      yield withContext(item, { owner, switches, claim: (output) => claim(output, owner) });
    }
  }

  const source = listed();
  // If `select` cancels its source, the rest is still listed, to be counted as left out.
  const files = ReadableStream.from<Result<ListedItem>>({
    [Symbol.asyncIterator]: () => ({ next: () => source.next() }),
  });
  for await (const value of job.select?.(files, options) ?? files) {
    const result = checkResult(value);
    const owner = contextOf(result)?.owner ?? { id: owners++, path: result.path };
    const namesakes = inside.get(owner.path);
    namesakes?.shift();
    if (namesakes?.length === 0) inside.delete(owner.path);
    yield { result, owner };
  }
  for await (const _ of source);
  for (const input of [...inside.values()].flat()) {
    const result = (input as Result).status === "failed"
      ? input as Result
      : skip(input, "left out by select");
    yield { result, owner: { id: owners++, path: input.path } };
  }
}

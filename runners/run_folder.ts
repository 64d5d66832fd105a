// The run folder: a manifest and a summary for each task, side by side.
import { join } from "node:path";
import { asEncoded } from "../base/content.ts";
import { storeFor } from "../storage/stores.ts";
import type { Shard } from "./shard.ts";
import type { Summary } from "./summary.ts";

export function manifestPath(runDir: string, shard: Shard): string {
  return `${taskPath(runDir, shard)}.manifest.jsonl`;
}

/** Written last. It keeps the totals' states, since a mean of means is not the mean. */
export async function writeTaskSummary(
  runDir: string,
  shard: Shard,
  summary: Summary,
  states: Record<string, unknown>,
): Promise<void> {
  const text = JSON.stringify({ ...summary, shard, states }, null, 2) + "\n";
  await storeFor(runDir).write(`${taskPath(runDir, shard)}.summary.json`, asEncoded(text));
}

function taskPath(runDir: string, { index, count }: Shard): string {
  const digits = (number: number): string => String(number).padStart(5, "0");
  return join(runDir, `task-${digits(index)}-of-${digits(count)}`);
}

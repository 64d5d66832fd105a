import { storeFor } from "../storage/stores.ts";
import { type FileData, StoredData } from "./file_data.ts";
import { grow, type Grown, type Item } from "./item.ts";
import { type Step, step } from "./step.ts";

/** An item whose file has been found readable. */
export interface HasData {
  /** The file's bytes, which are read when a later step asks for them. */
  readonly data: FileData;
}

/**
 * Checks that the file can be opened, and adds its `data`. That is lazy, like a `Blob`, so a file
 * of any size can follow.
 *
 * @example
 * ```ts
 * import { match, read } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * for await (const item of match("examples/samples/duet.flac").pipeThrough(read())) {
 *   assert(item.status === "ok");
 *   assert((await item.data.text()).startsWith("fLaC"));
 * }
 * ```
 */
export function read<T extends Item>(): Step<T, Grown<T, HasData>> {
  return step("read", async (item: T) => {
    using file = await storeFor(item.path).open(item.path);
    return grow<T, HasData>(item, { data: new StoredData(item.path, file.size) });
  });
}

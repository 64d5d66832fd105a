import { checkFlag, checkKeys, invalidOption } from "../../base/check.ts";
import type { Encoded } from "../../base/content.ts";
import { WavemillError } from "../../base/error.ts";
import type { Tensor } from "../../base/tensor.ts";
import { checkTensor, isTensor } from "../tensors.ts";
import { npyParts } from "./header.ts";
import {
  MAX_NAME_BYTES,
  MAX_ZIP_BYTES,
  MAX_ZIP_MEMBERS,
  type Member,
  zip,
  zipBytes,
} from "./zip.ts";

/** Options of {@linkcode npz}. */
export interface NpzOptions {
  /**
   * Deflates each array, as `numpy.savez_compressed` does.
   *
   * @default {false}
   */
  compress?: boolean;
}

/**
 * Encodes named tensors as a `.npz` file, for `numpy.load`. Together they may take up to 4 GB
 * before compression.
 *
 * @example
 * ```ts
 * import { npz, toBytes } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const mel = { dtype: "float32", shape: [80, 100], data: new Float32Array(8000) } as const;
 * const bytes = await toBytes(npz({ mel }, { compress: true }));
 * assert(bytes.length < mel.data.byteLength / 10);
 * ```
 */
export function npz(tensors: Readonly<Record<string, Tensor>>, options: NpzOptions = {}): Encoded {
  checkKeys("npz", options, ["compress"]);
  const compress = checkFlag("compress", options.compress ?? false);
  if (Object.prototype.toString.call(tensors) !== "[object Object]" || isTensor(tensors)) {
    throw invalidOption("npz() takes an object of named tensors, such as { mel }");
  }
  const members = Object.entries(tensors).map(([name, tensor]) => member(name, tensor));
  if (members.length > MAX_ZIP_MEMBERS || zipBytes(members) > MAX_ZIP_BYTES) {
    throw new WavemillError(
      "limit_exceeded",
      `a .npz file is written with at most ${MAX_ZIP_MEMBERS} arrays of ` +
        `${MAX_ZIP_BYTES / 1e9} GB in all; write several files`,
    );
  }
  return { chunks: { [Symbol.asyncIterator]: () => zip(members, compress) } };
}

function member(key: string, tensor: unknown): Member {
  const name = new TextEncoder().encode(`${key}.npy`);
  const shown = JSON.stringify(key.slice(0, 80));
  // Python cuts a name at a null, and on Windows turns its backslashes into slashes.
  if (!/^[^\0\\]+$/.test(key) || !key.isWellFormed() || name.length > MAX_NAME_BYTES) {
    throw invalidOption(`${shown} cannot name an array in a .npz file; choose a plain name`);
  }
  return { name, parts: npyParts(checkTensor(`the array ${shown}`, tensor)) };
}

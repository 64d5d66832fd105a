import { concat } from "./concat.ts";

/**
 * A file that is encoded as it is written, so that it is never in memory whole. Encoders such as
 * `wav` return one; `write` and `toBytes` read it, once.
 */
export interface Encoded {
  /** The bytes, in order. */
  readonly chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
  /**
   * Called after the last chunk, for a format whose header states a length. What it returns
   * replaces as many bytes at the start of the file.
   */
  finalHeader?(): Uint8Array;
  /** What went less than well, such as clipping. It is read after the last chunk. */
  readonly warnings?: readonly string[];
}

/** Anything that can be written as a file. A string is written as UTF-8. */
export type Content = Encoded | Uint8Array | string | AsyncIterable<Uint8Array>;

/** Gives every kind of content the one shape that a store writes. */
export function asEncoded(content: Content): Encoded {
  if (typeof content === "string") return { chunks: [new TextEncoder().encode(content)] };
  if (content instanceof Uint8Array) return { chunks: [content] };
  if (typeof content === "object" && content !== null) {
    if (Symbol.asyncIterator in content) return { chunks: content };
    if ("chunks" in content) return content;
  }
  throw new TypeError("only bytes, text or the result of an encoder such as npy() can be written");
}

/**
 * Encodes content in memory, for when it is not going to a file.
 *
 * @example
 * ```ts
 * import { Audio, toBytes, wav } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const bytes = await toBytes(wav(Audio.from(new Float32Array(800), 8000)));
 * assert.equal(new TextDecoder().decode(bytes.subarray(0, 4)), "RIFF");
 * ```
 */
export async function toBytes(content: Content): Promise<Uint8Array<ArrayBuffer>> {
  const encoded = asEncoded(content);
  const bytes = concat(await Array.fromAsync(encoded.chunks));
  if (encoded.finalHeader) bytes.set(encoded.finalHeader());
  return bytes;
}

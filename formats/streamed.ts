import type { Encoded } from "../base/content.ts";

/** Yields a file's bytes. It may return what belongs at the start, now that the length is known. */
export type Encoder = (
  warn: (warning: string) => void,
) => AsyncGenerator<Uint8Array, Uint8Array | undefined>;

/** Wraps an encoder, which runs from the beginning each time that the chunks are read. */
export function streamed(encode: Encoder): Required<Encoded> {
  const warnings: string[] = [];
  let header: Uint8Array | undefined;
  return {
    chunks: {
      async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array> {
        warnings.length = 0;
        header = yield* encode((warning) => warnings.push(warning));
      },
    },
    finalHeader(): Uint8Array {
      if (header === undefined) throw new TypeError("read every chunk before the final header");
      return header;
    },
    warnings,
  };
}

// The bytes of an input, wherever they are.
import { atStage, WavemillError } from "../base/error.ts";
import { checkHeldBytes } from "../base/limits.ts";
import { decodeText } from "../formats/lists/text.ts";
import type { OpenFile } from "../storage/store.ts";
import { storeFor } from "../storage/stores.ts";

/** The bytes of a file, read on demand. Iterating gives them in chunks, so `write` can copy them. */
export interface FileData extends AsyncIterable<Uint8Array> {
  /** The length in bytes. */
  readonly size: number;
  /** Reads all of the bytes. */
  bytes(): Promise<Uint8Array<ArrayBuffer>>;
  /** Reads the file as text: UTF-8, UTF-16 or Windows-1252, with any byte-order mark removed. */
  text(): Promise<string>;
}

const CHUNK_BYTES = 1 << 18;

export class StoredData implements FileData {
  constructor(readonly path: string, readonly size: number) {}

  /** Opens the file. Whichever step is reading, a fault of the store is blamed on `read`. */
  async open(): Promise<OpenFile> {
    const file = await storeFor(this.path).open(this.path).catch(blameRead);
    const { size } = this;
    return {
      size,
      readAt(position, into): number {
        const wanted = Math.max(0, Math.min(into.length, size - position));
        try {
          if (file.size === size && file.readAt(position, into.subarray(0, wanted)) === wanted) {
            return wanted;
          }
          throw new WavemillError("changed", "the file changed while it was read", {
            retryable: true,
          });
        } catch (error) {
          return blameRead(error);
        }
      },
      [Symbol.dispose]: () => file[Symbol.dispose](),
    };
  }

  async bytes(): Promise<Uint8Array<ArrayBuffer>> {
    checkHeldBytes("the file", this.size);
    using file = await this.open();
    const bytes = new Uint8Array(this.size);
    file.readAt(0, bytes);
    return bytes;
  }

  async text(): Promise<string> {
    return decodeText(await this.bytes());
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array> {
    using file = await this.open();
    for (let position = 0; position < this.size; position += CHUNK_BYTES) {
      const chunk = new Uint8Array(Math.min(CHUNK_BYTES, this.size - position));
      file.readAt(position, chunk);
      yield chunk;
    }
  }
}

/** Bytes in memory, with the face of a file. */
export function openBytes(bytes: Uint8Array): OpenFile {
  return {
    size: bytes.length,
    readAt(position, into): number {
      const part = bytes.subarray(position, position + into.length);
      into.set(part);
      return part.length;
    },
    [Symbol.dispose](): void {},
  };
}

function blameRead(error: unknown): never {
  throw atStage("read", error);
}

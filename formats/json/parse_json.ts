import { messageOf, WavemillError } from "../../base/error.ts";
import { checkBytes } from "../bytes.ts";
import { decodeText } from "../lists/text.ts";

/** Every integer that a number cannot hold has at least 16 digits. */
const LONG_INTEGER = /(?<![\d.])\d{16}/;

/**
 * Reads a JSON file, in UTF-8 or as Windows saves one: with a byte-order mark, or in UTF-16. An
 * integer beyond ±(2⁵³ − 1) becomes a bigint, so that no digit of an identifier is lost.
 *
 * @example
 * ```ts
 * import { parseJson } from "@wavemill/audio";
 * import assert from "node:assert/strict";
 *
 * const bytes = new TextEncoder().encode('\ufeff{"bpm": 120, "id": 9007199254740993}');
 * assert.deepEqual(parseJson(bytes), { bpm: 120, id: 9007199254740993n });
 * ```
 */
export function parseJson(bytes: Uint8Array): unknown {
  checkBytes("parseJson", bytes);
  try {
    const text = decodeText(bytes);
    // A reviver is several times slower, so it runs only where it may be needed.
    return JSON.parse(text, LONG_INTEGER.test(text) ? keepDigits : undefined);
  } catch (error) {
    throw new WavemillError(
      "invalid_json",
      `this cannot be read as JSON (${messageOf(error)}); correct it or write it again`,
      { cause: error },
    );
  }
}

function keepDigits(_key: string, value: unknown, context?: { source?: string }): unknown {
  if (typeof value !== "number" || Number.isSafeInteger(value)) return value;
  return /^-?\d+$/.test(context?.source ?? "") ? BigInt(context!.source!) : value;
}

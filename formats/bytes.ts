// Bytes, and the pieces that headers are put together from. Integers are little-endian.
import { concat } from "../base/concat.ts";
import { invalidOption } from "../base/check.ts";

export function ascii(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

export function u16(value: number): Uint8Array {
  return Uint8Array.of(value, value >>> 8);
}

export function u32(value: number): Uint8Array {
  return Uint8Array.of(value, value >>> 8, value >>> 16, value >>> 24);
}

export function u64(value: number): Uint8Array {
  return concat([u32(value), u32(Math.floor(value / 2 ** 32))]);
}

/** Refuses what is easily passed to a parser in the place of bytes, such as `item.data` itself. */
export function checkBytes(owner: string, bytes: unknown): void {
  if (bytes instanceof Uint8Array) return;
  throw invalidOption(`${owner}() takes a Uint8Array, such as \`await item.data.bytes()\``);
}

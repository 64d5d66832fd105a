// Builds files byte by byte, so that a test can get any one field wrong.
import { chirp } from "../support.ts";
import { concat } from "./support.ts";

/** A whole number as `size` bytes, least significant first. */
export const le = (value: number, size = 4) =>
  Array.from({ length: size }, (_, n) => Number(BigInt(value) >> BigInt(8 * n) & 255n));
export const be = (value: number, size = 4) => le(value, size).reverse();

export function chunk(id: string, body: Uint8Array, size = body.length) {
  return concat(id, le(size), body, body.length % 2 ? [0] : []);
}

export function riff(...chunks: Uint8Array[]) {
  return chunk("RIFF", concat("WAVE", ...chunks));
}

export function fmt({ tag = 1, channels = 2, rate = 8000, bits = 16, blockBytes = -1 } = {}) {
  if (blockBytes < 0) blockBytes = channels * bits / 8;
  const sizes = [...le(rate * blockBytes), ...le(blockBytes, 2), ...le(bits, 2)];
  return chunk("fmt ", concat(le(tag, 2), le(channels, 2), le(rate), sizes));
}

/** The fixtures' signal at 8 kHz as 16-bit samples, and the planes that those stand for. */
export function pcm(frames: number, channels = 2) {
  const planes = Array.from(
    { length: channels },
    (_, c) => chirp(frames, 8000, c).map((sample) => Math.round(sample * 32768) / 32768),
  );
  const samples = new Int16Array(frames * channels)
    .map((_, n) => planes[n % channels][Math.floor(n / channels)] * 32768);
  return { planes, bytes: new Uint8Array(samples.buffer) };
}

const syncsafe = (value: number) => [21, 14, 7, 0].map((shift) => value >> shift & 127);

/** An ID3v2 tag. A frame's body starts with its encoding. */
export function id3v2(version: 2 | 3 | 4, frames: [string, Uint8Array][], statedSize?: number) {
  const size = (n: number) =>
    version === 2 ? be(n, 3) : [...(version === 3 ? be(n) : syncsafe(n)), 0, 0];
  const body = concat(...frames.flatMap(([id, bytes]) => [id, size(bytes.length), bytes]));
  return concat("ID3", [version, 0, 0], syncsafe(statedSize ?? body.length), body);
}

export function id3v1(title: string) {
  return concat("TAG", title.padEnd(125, "\0"));
}

export function apeTag(name: string, value: string) {
  const item = concat(le(value.length), le(0), name, [0], value);
  const edge = (flags: number) =>
    concat("APETAGEX", le(2000), le(item.length + 32), le(1), le(flags), le(0, 8));
  return concat(edge(0xa0000000), item, edge(0x80000000));
}

/** A copy of `bytes` with `part` written over it at `offset`. */
export function overwrite(bytes: Uint8Array, offset: number, part: Uint8Array | number[] | string) {
  const copy = bytes.slice();
  copy.set(concat(part), offset);
  return copy;
}

/** A copy of `bytes` with `part` in the place of `removed` bytes at `offset`. */
export function splice(
  bytes: Uint8Array,
  offset: number,
  removed: number,
  part = new Uint8Array(),
) {
  return concat(bytes.subarray(0, offset), part, bytes.subarray(offset + removed));
}

export function indexOf(bytes: Uint8Array, text: string, from = 0) {
  const wanted = concat(text);
  return bytes.findIndex((_, at) =>
    at >= from && wanted.every((byte, n) => bytes[at + n] === byte)
  );
}

// Takes containers apart and builds them, for the kinds of file that no tool here writes.
import assert from "node:assert/strict";
import { be, indexOf, le, overwrite } from "../build.ts";
import { concat, fixture } from "../support.ts";

export const load = (name: string) => fixture(`containers/${name}`);

const view = (bytes: Uint8Array) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export interface Page {
  flags: number;
  granule: number;
  serial: number;
  sequence: number;
  lacing: number[];
  body: Uint8Array;
}

export function pagesOf(bytes: Uint8Array) {
  const pages: Page[] = [];
  for (let at = 0, fields = view(bytes); at < bytes.length;) {
    const lacing = [...bytes.subarray(at + 27, at + 27 + bytes[at + 26])];
    const start = at + 27 + lacing.length;
    const body = bytes.subarray(start, start + lacing.reduce((sum, len) => sum + len, 0));
    pages.push({
      flags: bytes[at + 5],
      granule: Number(fields.getBigInt64(at + 6, true)),
      serial: fields.getUint32(at + 14, true),
      sequence: fields.getUint32(at + 18, true),
      lacing,
      body,
    });
    at = start + body.length;
  }
  return pages;
}

export function ogg(pages: Page[]) {
  return concat(...pages.map(({ flags, granule, serial, sequence, lacing, body }) => {
    const fields = [...le(granule, 8), ...le(serial), ...le(sequence), ...le(0)];
    const page = concat("OggS", [0, flags], fields, [lacing.length], lacing, body);
    let crc = 0;
    for (const byte of page) {
      crc ^= byte << 24;
      for (let bit = 0; bit < 8; bit++) crc = crc << 1 ^ (crc < 0 ? 0x04c11db7 : 0);
    }
    return overwrite(page, 22, le(crc));
  }));
}

/** The packets of a file with one stream, its headers too. */
export function oggPackets(bytes: Uint8Array) {
  const pages = pagesOf(bytes);
  const stream = concat(...pages.map((page) => page.body));
  const packets = [];
  let start = 0, end = 0;
  for (const len of pages.flatMap((page) => page.lacing)) {
    end += len;
    if (len < 255) packets.push(stream.subarray(start, start = end));
  }
  return packets;
}

export function adtsFrames(bytes: Uint8Array) {
  const frames = [];
  for (let at = 0; at < bytes.length;) {
    frames.push(bytes.subarray(at, at += view(bytes).getUint32(at + 2) >> 5 & 0x1fff));
  }
  return frames;
}

/** An ADTS frame with the header of `like` and another body. */
export function adtsFrame(like: Uint8Array, body: Uint8Array) {
  const word = view(like).getUint32(2) & ~(0x1fff << 5) | (7 + body.length) << 5;
  return concat(like.subarray(0, 2), be(word), [like[6]], body);
}

/** An AAC packet with a fill element of this type before its end. 13 marks HE-AAC. */
export function withFill(packet: Uint8Array, type: number) {
  const bits = [...packet].map((byte) => byte.toString(2).padStart(8, "0")).join("");
  const fill = "110" + "0010" + type.toString(2).padStart(4, "0") + "0".repeat(12);
  const bytes = bits.replace(/1110*$/, `${fill}111`).match(/.{1,8}/g)!;
  return Uint8Array.from(bytes, (byte) => parseInt(byte.padEnd(8, "0"), 2));
}

type Part = Uint8Array | number[] | string;

export function box(kind: string, ...parts: Part[]) {
  const body = concat(...parts);
  return concat(be(8 + body.length), kind, body);
}

/** A box with a version of 0 and then 32-bit numbers. */
export const table = (kind: string, ...numbers: number[]) =>
  box(kind, be(0), numbers.flatMap((number) => be(number)));

/** Each edit is a duration in the movie's ticks and a start in the track's. */
export function editList(...edits: number[][]) {
  return box("edts", table("elst", edits.length, ...edits.flatMap((edit) => [...edit, 1 << 16])));
}

export function itunesGapless(delay: number, padding: number, frames: number) {
  const text = [0, delay, padding, frames].map((n) => " " + n.toString(16).padStart(8, "0"));
  const names = [box("mean", be(0), "com.apple.iTunes"), box("name", be(0), "iTunSMPB")];
  const item = box("----", ...names, box("data", be(1), be(0), text.join("")));
  return box("udta", box("meta", be(0), box("ilst", item)));
}

export function aacDescription(config: number[]) {
  const decoder = [0x40, 0x15, ...Array(11).fill(0), 5, config.length, ...config];
  const esds = box("esds", be(0), [3, decoder.length + 5, 0, 0, 0, 4, decoder.length], decoder);
  return box("mp4a", new Uint8Array(28), esds);
}

/** An MP4 with one track at 8 kHz and one packet to a chunk. Its movie has 600 ticks a second. */
export function mp4(
  packets: Uint8Array[],
  {
    descriptions = [aacDescription([0x15, 0x88])],
    chunkRuns = [[1, 1, 1]],
    inTrack = concat(),
    inMovie = concat(),
  } = {},
) {
  const start = box("ftyp", "M4A ", be(0));
  let offset = start.length + 8;
  const stbl = box(
    "stbl",
    box("stsd", be(0), be(descriptions.length), ...descriptions),
    table("stts", 1, packets.length, 1024),
    table("stsc", chunkRuns.length, ...chunkRuns.flat()),
    table("stsz", 0, packets.length, ...packets.map((packet) => packet.length)),
    box(
      "co64",
      be(0),
      be(packets.length),
      ...packets.map((p) => be((offset += p.length) - p.length, 8)),
    ),
  );
  const mdia = box(
    "mdia",
    table("mdhd", 0, 0, 8000, 0),
    box("hdlr", be(0, 8), "soun"),
    box("minf", stbl),
  );
  const trak = box("trak", table("tkhd", 0, 0, 1), inTrack, mdia);
  return concat(
    start,
    box("mdat", ...packets),
    box("moov", table("mvhd", 0, 0, 600, 0), trak, inMovie),
  );
}

/** The position of the `nth` box of a kind, from 0. */
export function boxAt(bytes: Uint8Array, kind: string, nth = 0) {
  let at = -1;
  for (let seen = 0; seen <= nth; seen++) assert((at = indexOf(bytes, kind, at + 1)) >= 0);
  return at - 4;
}

const idBytes = (id: number) => be(id, Math.ceil(id.toString(16).length / 2));

export function element(id: number, ...parts: Part[]) {
  const body = concat(...parts);
  return concat(idBytes(id), [0x08], be(body.length), body);
}

export function simpleBlock(time: number, packet: Uint8Array, flags = 0x80) {
  return element(0xa3, [0x81], be(time, 2), [flags], packet);
}

/** A WebM as browsers record it: neither the segment nor any cluster states its size. */
export function liveWebm(codec: string, inTrack: Part[], clusters: [number, Uint8Array[]][]) {
  const unknown = [0x01, ...Array(7).fill(0xff)];
  const track = element(
    0xae,
    element(0xd7, [1]),
    element(0x83, [2]),
    element(0x86, codec),
    ...inTrack,
  );
  return concat(
    element(0x1a45dfa3, element(0x4282, "webm")),
    idBytes(0x18538067),
    unknown,
    element(0x1654ae6b, track),
    ...clusters.map(([time, blocks]) =>
      concat(idBytes(0x1f43b675), unknown, element(0xe7, be(time)), ...blocks)
    ),
  );
}

/** Opus packets of 20 ms, in clusters of half a second. */
export function recordedOpus(head: Uint8Array, packets: Uint8Array[]) {
  const clusters = Array.from({ length: Math.ceil(packets.length / 25) }, (_, n) => {
    const blocks = packets.slice(25 * n, 25 * (n + 1)).map((packet, k) =>
      simpleBlock(20 * k, packet)
    );
    return [500 * n, blocks] as [number, Uint8Array[]];
  });
  return liveWebm("A_OPUS", [element(0x63a2, head)], clusters);
}

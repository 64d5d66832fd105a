import assert from "node:assert/strict";
import { rejectsWith } from "../../support.ts";
import { id3v2, overwrite } from "../build.ts";
import { assertSameSamples, concat, decodeAll, scan, slice } from "../support.ts";
import {
  aacDescription,
  adtsFrame,
  adtsFrames,
  load,
  mp4,
  oggPackets,
  recordedOpus,
  withFill,
} from "./build.ts";

const frames = adtsFrames(load("aac.aac"));
const packets = frames.map((frame) => frame.subarray(7));
const adts = (bodies: Uint8Array[]) => concat(...bodies.map((body) => adtsFrame(frames[0], body)));
const repeated = <T>(items: T[], count: number) =>
  Array.from({ length: count }, (_, n) => items[n % items.length]);

function assertSkipsExactly(bytes: Uint8Array, starts: number[]) {
  const whole = decodeAll(bytes);
  for (const start of starts) {
    const part = decodeAll(bytes, start, 4096);
    assert(part.frames > 0);
    assertSameSamples(
      part.planes,
      slice(whole.planes, start, start + part.frames),
      `from ${start}`,
    );
  }
}

Deno.test("HE-AAC is named however it is signalled", async () => {
  const configs = [[0x2d, 0x8c, 0x08], [0xed, 0x8c, 0x08], [0x15, 0x88, 0x56, 0xe5, 0xc0]];
  const unsignalled = packets.map((packet) => withFill(packet, 13));
  const files = [
    ...configs.map((config) => mp4(packets, { descriptions: [aacDescription(config)] })),
    mp4(unsignalled),
    adts(unsignalled),
  ];
  for (const file of files) await rejectsWith("unsupported_codec", /HE-AAC/, () => scan(file));
  const late = adts([...packets, ...unsignalled]);
  await rejectsWith("unsupported_codec", /HE-AAC/, () => decodeAll(late));
});

Deno.test("AAC-LC at a low rate is not taken for HE-AAC", () => {
  const expected = decodeAll(load("aac.aac")).planes;
  const deniesSbr = aacDescription([0x15, 0x88, 0x56, 0xe5, 0x00]);
  assertSameSamples(decodeAll(mp4(packets, { descriptions: [deniesSbr] })).planes, expected);
  assertSameSamples(decodeAll(adts(packets.map((packet) => withFill(packet, 1)))).planes, expected);
});

Deno.test("mono AAC under a stereo header is mono", () => {
  const audio = decodeAll(mp4(packets, { descriptions: [aacDescription([0x15, 0x90])] }));
  assertSameSamples(audio.planes, decodeAll(load("aac.aac")).planes);
});

Deno.test("AAC packets that change their channels under one header fail", async () => {
  const five = adtsFrames(load("aac-program.aac")).map((frame) => frame.subarray(7));
  const descriptions = [aacDescription([0x11, 0xa8])];
  const silentMono = concat([0x01, 0x18, 0x20, 0x07]);
  await rejectsWith(
    "format_change",
    /5 ch.*1 ch/,
    () => decodeAll(mp4([...five, silentMono], { descriptions })),
  );
});

Deno.test("ADTS may have checksums, and tags between its frames", () => {
  const checked = packets.map((packet) =>
    overwrite(adtsFrame(frames[0], concat([0, 0], packet)), 1, [0xf0])
  );
  const audio = decodeAll(
    concat(...checked.toSpliced(8, 0, id3v2(4, [["TIT2", concat([0], "x")]]))),
  );
  assertSameSamples(audio.planes, decodeAll(load("aac.aac")).planes);
  assert.deepEqual(audio.warnings, []);
});

Deno.test("a skip in AAC gives the same substituted noise, on both sides of its restart", () => {
  // One channel whose first four bands are noise, and nothing else.
  const bits = "000 0000 10000000 0000 000100 0 1101 00100 100010000 0 0 0 000 111".replaceAll(
    " ",
    "",
  );
  const hiss = Uint8Array.from(bits.match(/.{1,8}/g)!, (byte) => parseInt(byte.padEnd(8, "0"), 2));
  const bytes = adts(repeated([hiss], 3200));
  const { planes: [plane], warnings } = decodeAll(bytes, 0, 4096);
  assert.deepEqual(warnings, []);
  assert.notEqual(plane[1500], plane[1500 + 1024]);
  assertSkipsExactly(
    bytes,
    [700, 1535, 1536, 1537, 3071, 3072, 3190].map((packet) => 1024 * packet + 5),
  );
});

Deno.test("a skip in Opus is exact on both sides of a handover, in music and in speech", () => {
  const [head, _tags, ...music] = oggPackets(load("opus.opus"));
  const speech = oggPackets(load("opus-speech.opus")).slice(2);
  const bytes = recordedOpus(head, [...repeated(music, 2100), ...repeated(speech, 1100)]);
  assertSkipsExactly(bytes, [2047, 2049, 3190].map((packet) => 960 * packet));
});

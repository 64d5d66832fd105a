import assert from "node:assert/strict";
import { rejectsWith } from "../../support.ts";
import { be } from "../build.ts";
import { assertSameSamples, concat, decodeAll, decodeChecked, scan, slice } from "../support.ts";
import {
  adtsFrames,
  element,
  liveWebm,
  load,
  oggPackets,
  recordedOpus,
  simpleBlock,
} from "./build.ts";

const packets = adtsFrames(load("aac.aac")).map((frame) => frame.subarray(7));
const aacConfig = element(0x63a2, [0x15, 0x88]);
const blocks = packets.map((packet, n) => simpleBlock(128 * n, packet));
const untrimmed = () => decodeAll(load("aac.aac")).planes;
const encoding = (inner: Uint8Array) => element(0x6d80, element(0x6240, inner));

Deno.test("a browser's recording, with no sizes, gives all its clusters", () => {
  const [head, _tags, ...audio] = oggPackets(load("opus.opus"));
  const recorded = decodeChecked(recordedOpus(head, audio));
  assert.deepEqual([recorded.frames, recorded.warnings], [960 * audio.length - 312, []]);
  assertSameSamples(slice(recorded.planes, 0, 48001), decodeAll(load("opus.opus")).planes);
});

Deno.test("codec delay and discard padding are taken off", () => {
  const block = element(0xa1, [0x81], be(2048, 2), [0], packets[16]);
  const last = element(0xa0, block, element(0x75a2, be(383 * 125_000)));
  const delay = element(0x56aa, be(128_000_000));
  const bytes = liveWebm("A_AAC", [aacConfig, delay], [[0, [...blocks.slice(0, 16), last]]]);
  assertSameSamples(decodeChecked(bytes).planes, slice(untrimmed(), 1024, 1024 + 16001));
});

Deno.test("Xiph lacing is read, and the stripped start of each packet is put back", () => {
  const xiph = (len: number) => [...Array(Math.floor(len / 255)).fill(255), len % 255];
  const lens = packets.slice(0, -1).flatMap((packet) => xiph(packet.length));
  const laced = simpleBlock(0, concat([16], lens, ...packets), 0x82);
  assertSameSamples(
    decodeChecked(liveWebm("A_AAC", [aacConfig], [[0, [laced]]])).planes,
    untrimmed(),
  );

  const stripping = encoding(element(0x5034, element(0x4254, [3]), element(0x4255, [0x40])));
  const bytes = liveWebm("A_PCM/INT/BIG", [stripping], [[0, [
    simpleBlock(0, concat([0, 0xc0, 0])),
  ]]]);
  assertSameSamples(decodeChecked(bytes).planes, [Float32Array.of(0.5, -0.5)]);
});

Deno.test("old files name the AAC profile in the codec's identifier", async () => {
  assertSameSamples(decodeAll(liveWebm("A_AAC/MPEG4/LC", [], [[0, blocks]])).planes, untrimmed());
  const he = liveWebm("A_AAC/MPEG4/LC/SBR", [], [[0, blocks]]);
  await rejectsWith("unsupported_codec", /HE-AAC/, () => scan(he));
});

Deno.test("a WebM with nothing to hear says why", async () => {
  const encrypted = liveWebm("A_AAC", [aacConfig, encoding(element(0x5035))], [[0, blocks]]);
  await rejectsWith("drm", /DRM/, () => scan(encrypted));
  await rejectsWith("no_audio", /no samples/, () => scan(liveWebm("A_AAC", [aacConfig], [])));
  const film = liveWebm("V_VP8", [], [[0, blocks]]);
  film[film.indexOf(0x83) + 6] = 1;
  await rejectsWith("no_audio", /no sound track/, () => scan(film));
});

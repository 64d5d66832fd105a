import assert from "node:assert/strict";
import { rejectsWith } from "../../support.ts";
import { be, overwrite, splice } from "../build.ts";
import { assertSameSamples, concat, decodeAll, decodeChecked, scan, slice } from "../support.ts";
import {
  aacDescription,
  adtsFrames,
  box,
  boxAt,
  editList,
  itunesGapless,
  load,
  mp4,
} from "./build.ts";

// 17 packets, so 17,408 frames. A tick of the movie is 13⅓ frames.
const packets = adtsFrames(load("aac.aac")).map((frame) => frame.subarray(7));

function assertGives(bytes: Uint8Array, ...spans: number[][]) {
  const [untrimmed] = decodeAll(load("aac.aac")).planes;
  const expected = Float32Array.from(spans.flatMap((span) => [...untrimmed.subarray(...span)]));
  const audio = decodeChecked(bytes);
  assertSameSamples(audio.planes, [expected]);
  assert.deepEqual(audio.warnings, []);
}

Deno.test("an edit list chooses what is heard", () => {
  assertGives(mp4(packets), [0]);
  assertGives(mp4(packets, { inTrack: editList([600, 2112]) }), [2112, 10112]);
  assertGives(mp4(packets, { inTrack: editList([0, 2112]) }), [2112]);
  assertGives(mp4(packets, { inTrack: editList([300, -1], [600, 1024]) }), [1024, 9024]);
  assertGives(mp4(packets, { inTrack: editList([300, 1000], [300, 9000]) }), [1000, 5000], [
    9000,
    13000,
  ]);
});

Deno.test("an edit that ends within a tick of the track's end goes to that end", () => {
  assertGives(mp4(packets, { inTrack: editList([1228, 1024]) }), [1024]);
});

Deno.test("an edit list that repeats sound is refused", async () => {
  const looped = mp4(packets, { inTrack: editList([600, 0], [600, 0]) });
  await rejectsWith("unsupported_codec", /edit list/, () => scan(looped));
});

Deno.test("iTunSMPB is applied once, with or without an edit list", () => {
  const inMovie = itunesGapless(2112, 295, 15001);
  for (
    const inTrack of [concat(), editList([1125, 2112]), editList([1306, 0]), editList([1125, 0])]
  ) {
    assertGives(mp4(packets, { inTrack, inMovie }), [2112, 17113]);
  }
  assertGives(mp4(packets, { inTrack: editList([600, 5000]), inMovie }), [5000, 13000]);
});

Deno.test("an iTunSMPB that was copied from another file is ignored", () => {
  for (const frames of [3000, 9_000_000]) {
    assertGives(mp4(packets, { inMovie: itunesGapless(2112, 0, frames) }), [0]);
  }
});

Deno.test("the index is found behind a size that is wrong", () => {
  for (const size of [0, 100, 0xffffff00]) assertGives(overwrite(mp4(packets), 16, be(size)), [0]);
});

Deno.test("a count of samples that the file cannot hold gives only those that it has", () => {
  const bytes = mp4(packets);
  const audio = decodeChecked(overwrite(bytes, boxAt(bytes, "stsz") + 16, be(0xffffffff)));
  assert.deepEqual([audio.frames, audio.codes], [17408, ["truncated"]]);
});

Deno.test("a chunk that is placed outside the file becomes silence", () => {
  const bytes = mp4(packets);
  const audio = decodeChecked(overwrite(bytes, boxAt(bytes, "co64") + 16 + 8 * 5, be(0xffffffff)));
  assert.deepEqual([audio.frames, audio.codes], [17408, ["damaged"]]);
  assertSameSamples(slice(audio.planes, 5120, 6144), [new Float32Array(1024)]);
});

Deno.test("a later description with another rate is a change of format", async () => {
  const descriptions = [aacDescription([0x15, 0x88]), aacDescription([0x14, 0x08])];
  const bytes = mp4(packets, { descriptions, chunkRuns: [[1, 1, 1], [9, 1, 2]] });
  await rejectsWith("format_change", /8000 Hz.*16000 Hz/, () => scan(bytes));
});

Deno.test("a fragment that is missing or unreadable keeps its time", () => {
  const bytes = load("aac-fragments.mp4");
  const [second, third] = [1, 2].map((nth) => boxAt(bytes, "moof", nth));
  for (
    const broken of [splice(bytes, second, third - second), overwrite(bytes, second, be(0, 8))]
  ) {
    const audio = decodeChecked(broken);
    assert.deepEqual([audio.frames, audio.codes], [16001, ["damaged"]]);
  }
});

Deno.test("an MP4 with nothing to hear says why", async () => {
  const bytes = mp4(packets);
  const fragments = load("aac-fragments.mp4");
  const cases = [
    [bytes.subarray(0, 3000), "corrupt", /no index/],
    [bytes.subarray(0, boxAt(bytes, "stsc")), "corrupt", /index is damaged or cut short/],
    [fragments.subarray(boxAt(fragments, "moof")), "corrupt", /initialisation segment/],
    [overwrite(bytes, boxAt(bytes, "soun") + 4, "vide"), "no_audio", /no sound track/],
    [mp4([]), "no_audio", /no samples/],
    [overwrite(bytes, boxAt(bytes, "mp4a") + 4, "drms"), "drm", /DRM/],
    [overwrite(bytes, boxAt(bytes, "mp4a") + 4, "samr"), "unsupported_codec", /AMR/],
    [concat(box("ftyp", "heic", be(0)), box("meta", be(0))), "not_audio", /image/],
  ] as const;
  for (const [file, code, message] of cases) await rejectsWith(code, message, () => scan(file));
});

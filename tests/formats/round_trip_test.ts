import assert from "node:assert/strict";
import { decode, type Encoded, flac, items, mp3, ogg, toBytes, wav } from "../../mod.ts";
import { awkwardPlanes, chirps, interleaved, ragged, snr } from "./signals.ts";
import { maxError, random } from "../support.ts";

async function decoded(file: Encoded) {
  const source = items([{ key: "a", data: await toBytes(file) }]);
  const [result] = await Array.fromAsync(source.pipeThrough(decode()));
  assert(result.status === "ok", JSON.stringify(result));
  const samples = interleaved(await result.audio.collect());
  assert.deepEqual(result.warnings, []);
  return samples;
}

Deno.test("WAV and FLAC decode to the samples that went in", async () => {
  const next = random(9);
  for (let round = 0; round < 45; round++) {
    const bitDepth = ([8, 16, 24] as const)[round % 3];
    const scale = 2 ** (bitDepth - 1);
    const planes = awkwardPlanes(next.between(1, round % 2 ? 40 : 15000), next.between(1, 3), round)
      .map((plane) => plane.map((x) => Math.min(Math.round(x * scale), scale - 1) / scale));
    const audio = ragged(planes, next.between(8000, 200000));
    for (const encode of [wav, flac]) {
      assert.equal(maxError(await decoded(encode(audio, { bitDepth })), interleaved(planes)), 0);
    }
  }
});

Deno.test("MP3 and Ogg Vorbis decode to the same length, with no delay", async () => {
  for (const encode of [mp3, ogg]) {
    for (const [rate, channels] of [[8000, 1], [44100, 2]]) {
      for (const frames of [1, 46, 47, 1152, 9001]) {
        const planes = chirps(frames, rate, channels);
        const copy = await decoded(encode(ragged(planes, rate)));
        const what = `${encode.name} of ${frames} frames at ${rate} Hz`;
        assert.equal(copy.length, frames * channels, what);
        if (frames > 1) assert(snr(copy, interleaved(planes)) > 22, what);
      }
    }
  }
});

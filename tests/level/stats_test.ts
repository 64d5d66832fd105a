import assert from "node:assert/strict";
import { borrowedInstances } from "../../dsp-wasm/core.ts";
import { Audio, normalize, stats, trimSilence } from "../../mod.ts";
import { awkwardPlanes, ragged } from "../formats/signals.ts";
import { assertNear, resultOf, sine, statsOf } from "./support.ts";

const loudnessOf = async (planes: Float32Array[], rate = 48000) =>
  (await statsOf(Audio.from(planes, rate))).loudness;

Deno.test("stats gives each figure by its definition, and makes the length known", async () => {
  const left = new Float32Array(1010).fill(0.5, 0, 200).fill(-1, 200, 210);
  const right = new Float32Array(1010).fill(-0.25, 0, 500).fill(0.0009, 500);
  const audio = ragged([left, right], 1000);
  const found = await statsOf(audio);
  assert.equal(found.peak, 1);
  assertNear(found.rms, Math.sqrt((50 + 10 + 31.25 + 510 * 0.0009 ** 2) / 2020), 1e-9);
  assertNear(found.dcOffset, (-125 + 510 * 0.0009) / 1010, 1e-9);
  assert.equal(found.clippedShare, 10 / 2020);
  assert.equal(found.silentShare, 510 / 1010);
  assert.equal(audio.frames, 1010);
});

Deno.test("stats of silence and of nothing survive JSON", async () => {
  for (const [frames, silentShare] of [[0, 0], [1, 1], [9000, 1]]) {
    assert.deepEqual(
      await statsOf(Audio.from(new Float32Array(frames), 8000)),
      { peak: 0, rms: 0, loudness: null, dcOffset: 0, clippedShare: 0, silentShare },
    );
  }
});

Deno.test("a full-scale 1 kHz sine in one channel is -3.01 LUFS", async () => {
  for (const rate of [22050, 44100, 48000, 192000]) {
    assertNear(await loudnessOf([sine(rate, [0, 1])], rate), -3.01, 0.1, `${rate} Hz:`);
  }
  assertNear(await loudnessOf([sine(48000, [0, 0.1])]), -3.01, 0.1, "a short clip:");
});

Deno.test("both gates leave out what is quiet", async () => {
  const gated = sine(48000, [-72, 2], [-36, 2], [-23, 20], [-36, 2], [-72, 2]);
  assertNear(await loudnessOf([gated, gated]), -23, 0.1);
  assert.equal(await loudnessOf([sine(48000, [-68, 1])]), null);
});

Deno.test("the surrounds of 5.1 weigh 1.41, and the LFE nothing", async () => {
  const tone = sine(48000, [0, 0.5]);
  for (const [channel, weight] of [1, 1, 1, 0, 1.41, 1.41].entries()) {
    const planes = Array(6).fill(new Float32Array(tone.length)).with(channel, tone);
    if (weight === 0) assert.equal(await loudnessOf(planes), null);
    else assertNear(await loudnessOf(planes), -3.01 + 10 * Math.log10(weight), 0.02);
  }
});

Deno.test("loudness stays sane at the extremes of rate and channel count", async () => {
  for (const [rate, channels] of [[1, 1], [77, 1], [3000, 256], [3364, 1], [1536000, 1]]) {
    const square = Float32Array.from(
      { length: rate + 9 },
      (_, frame) => frame % 4 < 2 ? 0.5 : -0.5,
    );
    const loudness = await loudnessOf(Array(channels).fill(square), rate);
    assertNear(loudness, 10 * Math.log10(channels / 4), rate === 77 ? 10 : 4, `${rate} Hz:`);
  }
});

Deno.test("stats do not depend on block sizes", async () => {
  const planes = awkwardPlanes(30000, 3, 5);
  const whole = await statsOf(Audio.from(planes, 11025));
  for (const most of [7, 500, 20000]) {
    assert.deepEqual(await statsOf(ragged(planes, 11025, most, most)), whole);
  }
});

Deno.test("a sample that is not finite fails the item at the step that met it", async () => {
  for (const bad of [NaN, -Infinity]) {
    const audio = Audio.from(Float32Array.of(1, bad, 0.5), 8000);
    const results = [
      await resultOf(audio, stats()),
      await resultOf(audio, normalize("peak")),
      await resultOf(audio, trimSilence()),
    ];
    assert.deepEqual(
      results.map((result) => result.status === "failed" && `${result.stage} ${result.code}`),
      ["stats non_finite", "normalize non_finite", "trimSilence non_finite"],
    );
  }
  assert.equal(borrowedInstances(), 0);
});

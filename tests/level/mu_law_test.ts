import assert from "node:assert/strict";
import { borrowedInstances } from "../../dsp-wasm/core.ts";
import { Audio, muLaw, muLawInverse } from "../../mod.ts";
import { awkwardPlanes, ragged } from "../formats/signals.ts";
import { maxError, rejectsWith } from "../support.ts";

Deno.test("muLaw gives the nearest code by WaveNet's formula", async () => {
  const planes = awkwardPlanes(20000, 2, 6);
  for (const levels of [2, 17, 256]) {
    const mu = levels - 1;
    const exact = planes.flatMap((plane) => [...plane])
      .map((x) => (Math.sign(x) * Math.log1p(mu * Math.abs(x)) / Math.log1p(mu) + 1) / 2 * mu);
    const { shape, data } = await muLaw(ragged(planes, 8000), { levels });
    assert.deepEqual(shape, [2, 20000]);
    assert(maxError(data, exact) < 0.5001);
  }
});

Deno.test("muLaw gives mono one axis, and clips", async () => {
  assert.deepEqual(
    await muLaw(Audio.from(Float32Array.of(-3, -0, 0, 1.01), 8000)),
    { dtype: "uint8", shape: [4], data: Uint8Array.of(0, 128, 128, 255) },
  );
  assert.deepEqual((await muLaw(Audio.from(new Float32Array(), 8000))).shape, [0]);
});

Deno.test("muLawInverse follows the formula, and muLaw undoes it", async () => {
  const data = Uint8Array.from({ length: 3 * 20000 }, (_, index) => index * 7);
  const codes = { dtype: "uint8", shape: [3, 20000], data } as const;
  const audio = muLawInverse(codes, { sampleRate: 16000 });
  assert.deepEqual([audio.sampleRate, audio.channels, audio.frames], [16000, 3, 20000]);
  const exact = [...data].map((code) => code / 255 * 2 - 1)
    .map((y) => Math.sign(y) * (256 ** Math.abs(y) - 1) / 255);
  assert(maxError((await audio.collect()).flatMap((plane) => [...plane]), exact) < 1e-7);
  assert.deepEqual(await muLaw(audio), codes);
});

Deno.test("mu-law refuses what it cannot code", async () => {
  const audio = Audio.from(Float32Array.of(NaN), 8000);
  await rejectsWith("invalid_option", /2 to 256/, () => muLaw(audio, { levels: 512 }));
  await rejectsWith("non_finite", /NaN/, () => muLaw(audio));

  const codes = { dtype: "uint8", shape: [1], data: Uint8Array.of(16) } as const;
  const options = { sampleRate: 8000, levels: 16 };
  await rejectsWith("invalid_option", /code 16/, () => muLawInverse(codes, options).collect());
  await rejectsWith("invalid_option", /sampleRate/, () => muLawInverse(codes, undefined as never));
  for (const shape of [[], [1, 1, 1]]) {
    await rejectsWith("invalid_option", /shape/, () => muLawInverse({ ...codes, shape }, options));
  }
  assert.equal(borrowedInstances(), 0);
});

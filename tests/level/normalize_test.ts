import assert from "node:assert/strict";
import { borrowedInstances } from "../../dsp-wasm/core.ts";
import { Audio, items, normalize } from "../../mod.ts";
import { chirps, ragged } from "../formats/signals.ts";
import { random, rejectsWith } from "../support.ts";
import { assertNear, sine, statsOf, through } from "./support.ts";

Deno.test("normalize divides all channels by one peak", async () => {
  const next = random(2);
  for (let round = 0; round < 20; round++) {
    const scale = 10 ** next.between(-30, 5);
    const planes = chirps(999, 8000, 2).map((plane) => plane.map((x) => x * scale * next()));
    const peak = Math.max(...planes.flatMap((plane) => [...plane].map(Math.abs)));
    const { audio } = await through(ragged(planes, 8000, round, 300), normalize("peak"));
    assert.equal(audio.frames, 999);
    assert.deepEqual(await audio.collect(), planes.map((plane) => plane.map((x) => x / peak)));
  }
});

Deno.test("normalize sets a peak in dBFS", async () => {
  const { audio } = await through(
    Audio.from(Float32Array.of(3, -6), 8000),
    normalize({ peak: -20 }),
  );
  assert.deepEqual(await audio.collect(), [Float32Array.of(0.05, -0.1)]);
});

Deno.test("normalize reaches a loudness, even if blocks then cross the gate", async () => {
  const cases: [Float32Array, number][] = [
    [sine(16000, [-6, 1], [-12, 1]), -23],
    [sine(16000, [-62, 2], [-69, 4]), -16],
    [sine(16000, [-10, 2], [-17, 4]), -68],
  ];
  for (const [samples, lufs] of cases) {
    const { audio, warnings } = await through(ragged([samples], 16000), normalize({ lufs }));
    assertNear((await statsOf(audio)).loudness, lufs, 0.001);
    assert.deepEqual(warnings, []);
  }
});

Deno.test("a clip under 400 ms is measured whole, with a warning", async () => {
  const clip = Audio.from(sine(48000, [-30, 0.2]), 48000);
  const { audio, warnings } = await through(clip, normalize({ lufs: -23.01 }));
  assertNear((await statsOf(audio)).peak, 0.1, 0.001);
  assert.match(warnings.join(), /^too_short: /);
});

Deno.test("silence is left as it is, with a warning", async () => {
  for (const target of ["peak", { lufs: -23 }] as const) {
    for (const frames of [0, 1, 8000]) {
      const silence = Audio.from(new Float32Array(frames), 8000);
      const { audio, warnings } = await through(silence, normalize(target));
      assert.equal(audio, silence);
      assert.match(warnings.join(), /^silent: /);
    }
  }
});

Deno.test("cancelling stops the measuring pass", async () => {
  const started = Promise.withResolvers<void>();
  const audio = new Audio({
    sampleRate: 8000,
    channels: 1,
    *blocks() {
      started.resolve();
      while (true) yield [new Float32Array(800)];
    },
  });
  const reader = items([{ key: "endless", audio }]).pipeThrough(normalize({ lufs: -23 }))
    .getReader();
  const reading = reader.read();
  await started.promise;
  await reader.cancel();
  assert((await reading).done);
  assert.equal(borrowedInstances(), 0);
});

Deno.test("normalize checks its target at once", async () => {
  const cases: [unknown, RegExp][] = [
    ["rms", /one of "peak"/],
    [undefined, /one of "peak"/],
    [{}, /one of "peak"/],
    [{ peak: -1, lufs: -23 }, /one of "peak"/],
    [{ LUFS: -23 }, /"LUFS"/],
    [{ peak: 0.9 }, /dBFS/],
    [{ lufs: 23 }, /up to 0/],
    [{ lufs: -70 }, /above -70/],
  ];
  for (const [target, message] of cases) {
    await rejectsWith("invalid_option", message, () => normalize(target as "peak"));
  }
});

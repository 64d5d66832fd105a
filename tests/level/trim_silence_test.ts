import assert from "node:assert/strict";
import { borrowedInstances } from "../../dsp-wasm/core.ts";
import { Audio, trimSilence } from "../../mod.ts";
import { ragged } from "../formats/signals.ts";
import { random, rejectsWith } from "../support.ts";
import { through } from "./support.ts";

/** librosa's definition, with every window in memory. */
function interval(planes: Float32Array[], topDb: number, length: number, hop: number) {
  const frames = planes[0].length;
  const levels = [];
  for (let start = -(length >> 1); start + length <= frames + (length >> 1); start += hop) {
    const powers = planes.map((plane) =>
      plane.subarray(Math.max(start, 0), start + length).reduce((sum, x) => sum + x * x, 0) / length
    );
    levels.push(10 * Math.log10(Math.max(1e-10, ...powers)));
  }
  const loudest = Math.max(...levels);
  const sounds = levels.map((level) => level - loudest > -topDb);
  return [sounds.indexOf(true) * hop, Math.min(frames, (sounds.lastIndexOf(true) + 1) * hop)];
}

Deno.test("trimSilence follows the definition for any framing and block size", async () => {
  const next = random(3);
  for (let round = 0; round < 100; round++) {
    const frames = next.between(1, 3000);
    const planes = Array.from({ length: next.between(1, 3) }, () => {
      const centre = next() * frames;
      return new Float32Array(frames).map((_, at) => next() * 10 ** (-Math.abs(at - centre) / 150));
    });
    const topDb = next.between(5, 90);
    const [frameLength, hopLength] = [next.between(1, 300), next.between(5, 200)];
    const { trimmed, audio } = await through(
      ragged(planes, 1000, round, next.between(10, 900)),
      trimSilence({ topDb, frameLength, hopLength }),
    );
    const [start, end] = interval(planes, topDb, frameLength, hopLength);
    assert.deepEqual(trimmed, {
      start,
      end,
      leadingSeconds: start / 1000,
      trailingSeconds: (frames - end) / 1000,
    });
    assert.equal(audio.frames, end - start);
    assert.deepEqual(await audio.collect(), planes.map((plane) => plane.subarray(start, end)));
  }
  assert.equal(borrowedInstances(), 0);
});

Deno.test("audio that is silent throughout is kept, with a warning", async () => {
  for (const frames of [0, 5000]) {
    const item = await through(Audio.from(new Float32Array(frames), 8000), trimSilence());
    assert.equal((await item.audio.collect())[0].length, frames);
    assert.match(item.warnings.join(), /^silent: /);
  }
});

Deno.test("trimSilence checks its options at once", async () => {
  await rejectsWith("invalid_option", /topDb/, () => trimSilence({ topDb: -60 }));
  await rejectsWith("invalid_option", /hopLength/, () => trimSilence({ hopLength: 0 }));
  await rejectsWith("invalid_option", /"top_db"/, () => trimSilence({ top_db: 20 } as object));
});

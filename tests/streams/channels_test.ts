import assert from "node:assert/strict";
import { Audio, buffer, type ChannelLayout, channels } from "../../mod.ts";
import { allOk, one, onlyFailed, onlyOk } from "../pipelines.ts";
import { chirp, maxError, rejectsWith } from "../support.ts";

const frame = (...samples: number[]) =>
  Audio.from(samples.map((sample) => Float32Array.of(sample)), 8000);

async function laidOut(layout: ChannelLayout, ...samples: number[]) {
  const { audio } = await onlyOk(one(frame(...samples)).pipeThrough(channels(layout)));
  return (await audio.collect()).map(([sample]) => sample);
}

Deno.test("each layout gives its channels", async () => {
  assert.deepEqual(await laidOut("mono", 1, 2, 4, 5), [3]);
  assert.deepEqual(await laidOut("stereo", 1), [1, 1]);
  assert.deepEqual(await laidOut("stereo", 1, 2), [1, 2]);
  assert.deepEqual(await laidOut("left", 1, 2), [1]);
  assert.deepEqual(await laidOut("right", 1, 2, 3), [2]);
  assert.deepEqual(await laidOut("right", 1), [1]);
  assert.deepEqual(await laidOut([2, 0, 0], 1, 2, 3), [3, 1, 1]);
  assert.deepEqual(await laidOut({ matrix: [[0.5, 0.5], [0.5, -0.5]] }, 3, 1), [2, 1]);
});

Deno.test("5.1 mixes to stereo by BS.775, without the LFE and without clipping", async () => {
  const whole = 1 + Math.SQRT2;
  assert(
    maxError(await laidOut("stereo", 0, 0, 1, 9, 0, 0), [
      Math.SQRT1_2 / whole,
      Math.SQRT1_2 / whole,
    ]) < 1e-6,
  );
  assert(
    maxError(await laidOut("stereo", 1, 0, 0, 9, 1, 0), [(1 + Math.SQRT1_2) / whole, 0]) < 1e-6,
  );
  assert(maxError(await laidOut("stereo", 1, 1, 1, 1, 1, 1), [1, 1]) < 1e-6);
});

Deno.test("split gives an item for each channel", async () => {
  const parts = await allOk(one(frame(1, 2), "x/a.b.wav").pipeThrough(channels("split")));
  assert.deepEqual(parts.map(({ key, channel }) => [key, channel]), [["x/a.b.ch0.wav", 0], [
    "x/a.b.ch1.wav",
    1,
  ]]);
  assert.deepEqual(await parts[1].audio.collect(), [Float32Array.of(2)]);
});

Deno.test("a mono mix that cancels out warns, and one that does not is silent", async () => {
  const left = chirp(4000, 8000);
  const warningsOf = async (right: Float32Array) =>
    (await onlyOk(
      one(Audio.from([left, right], 8000)).pipeThrough(channels("mono")).pipeThrough(buffer()),
    )).warnings;
  assert.match((await warningsOf(left.map((sample) => -sample))).join(), /^cancelled: /);
  assert.deepEqual(await warningsOf(chirp(4000, 8000, 1)), []);
  assert.deepEqual(await warningsOf(new Float32Array(4000)), []);
});

Deno.test("a layout that does not fit fails the file, and one that never can is refused", async () => {
  for (const layout of [[2], { matrix: [[1, 1, 1]] }]) {
    const { stage, code, message } = await onlyFailed(
      one(frame(1, 2)).pipeThrough(channels(layout)),
    );
    assert.deepEqual([stage, code], ["channels", "unsupported_channels"]);
    assert.match(message, /has 2 channels/);
  }
  for (
    const layout of ["quad", [], [-1], [0.5], { matrix: [] }, { matrix: [[1], [1, 1]] }, {
      matrix: [[NaN]],
    }]
  ) {
    await rejectsWith("invalid_option", /must/, () => channels(layout as never));
  }
});

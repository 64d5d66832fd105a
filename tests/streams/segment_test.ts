import assert from "node:assert/strict";
import { Audio, segment } from "../../mod.ts";
import { allOk, endings, one, tone } from "../pipelines.ts";
import { random, rejectsWith } from "../support.ts";

Deno.test("clips are the slices that their settings name, however the blocks fall", async () => {
  const next = random(3);
  for (let round = 0; round < 200; round++) {
    const [frames, length] = [next.between(1, 60), next.between(1, 20)];
    const overlap = next.between(0, length - 1);
    const last = (["keep", "pad", "drop"] as const)[round % 3];
    const samples = Float32Array.from({ length: frames }, (_, n) => n + 1);

    const expected = [];
    for (
      let start = 0, covered = 0;
      covered < frames;
      covered = start + length, start += length - overlap
    ) {
      const clip = [...samples.subarray(start, start + length)];
      while (last === "pad" && clip.length < length) clip.push(0);
      if (last !== "drop" || clip.length === length) expected.push({ start: start / 10, clip });
    }

    let passes = 0;
    const blocks = function* () {
      passes++;
      for (let start = 0, end = 0; start < frames; start = end) {
        yield [samples.subarray(start, end = start + next.between(1, 25))];
      }
    };
    const actual = [];
    const clips = one(new Audio({ sampleRate: 10, channels: 1, blocks }))
      .pipeThrough(segment({ seconds: length / 10, overlap: overlap / 10, last }));
    for await (const item of clips) {
      if (item.status === "ok") {
        actual.push({ start: item.start, clip: [...(await item.audio.collect())[0]] });
      }
    }
    assert.deepEqual(actual, expected, JSON.stringify({ frames, length, overlap, last }));
    assert.equal(passes, 1);
  }
});

Deno.test("clips have keys of their own, and a file with none is skipped", async () => {
  const clips = await allOk(
    one(tone(9000, 8000, 2), "x/a.mp3").pipeThrough(segment({ seconds: 1 })),
  );
  assert.deepEqual(clips.map(({ key, index, audio }) => [key, index, audio.channels]), [
    ["x/a.00000.mp3", 0, 2],
    ["x/a.00001.mp3", 1, 2],
  ]);
  assert.deepEqual(
    await endings(one(tone(10)).pipeThrough(segment({ seconds: 1, last: "drop" }))),
    ["a.wav skipped"],
  );
});

Deno.test("clips of endless audio come as they are asked for", async () => {
  let made = 0;
  let closed = false;
  function* blocks() {
    try {
      while (++made) yield [new Float32Array(100)];
    } finally {
      closed = true;
    }
  }
  const reader = one(new Audio({ sampleRate: 100, channels: 1, blocks })).pipeThrough(
    segment({ seconds: 1 }),
  ).getReader();
  for (let clip = 0; clip < 5; clip++) await reader.read();
  await reader.cancel();
  assert.deepEqual([made, closed], [5, true]);
});

Deno.test("impossible segments are refused", async () => {
  for (
    const options of [{ seconds: 0 }, { seconds: 1, overlap: 1 }, { seconds: 1, last: "cut" }, {
      second: 1,
    }]
  ) {
    await rejectsWith("invalid_option", /./, () => segment(options as never));
  }
});

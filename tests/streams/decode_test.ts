import assert from "node:assert/strict";
import {
  Audio,
  buffer,
  decode,
  type DecodeOptions,
  items,
  map,
  match,
  measure,
  read,
  segment,
  toBytes,
  wav,
} from "../../mod.ts";
import { allOk, onlyFailed, onlyOk, plant, tone, wavOf } from "../pipelines.ts";
import { random, tempDir } from "../support.ts";

const decoded = (data: Uint8Array | Blob | ArrayBuffer, options?: DecodeOptions) =>
  items([{ key: "a", data }]).pipeThrough(decode(options));

Deno.test("bytes, buffers and blobs decode alike", async () => {
  const source = tone(1000, 8000, 2);
  const bytes = await toBytes(wav(source, { bitDepth: 32 }));
  for (const data of [bytes, bytes.buffer, new Blob([bytes])]) {
    const { audio, format, bitDepth, tags } = await onlyOk(decoded(data));
    assert.deepEqual([format, bitDepth, tags, await audio.collect()], [
      "wav",
      32,
      {},
      await source.collect(),
    ]);
  }
});

Deno.test("offset and duration give that slice of the whole", async () => {
  const next = random(5);
  const bytes = await wavOf(100_000, 1000);
  const [whole] = await (await onlyOk(decoded(bytes))).audio.collect();
  for (let round = 0; round < 20; round++) {
    const [start, frames] = [next.between(0, 99_999), next.between(1, 70_000)];
    const { audio } = await onlyOk(
      decoded(bytes, { offset: start / 1000, duration: frames / 1000 }),
    );
    assert.deepEqual(await audio.collect(), [whole.slice(start, start + frames)]);
  }
  const clips = await allOk(decoded(bytes, { offset: 70 }).pipeThrough(segment({ seconds: 20 })));
  assert.deepEqual(clips.map(({ start }) => start), [70, 90]);
  const late = await onlyFailed(decoded(bytes, { offset: 100 }).pipeThrough(measure()));
  assert.deepEqual([late.stage, late.code], ["decode", "too_short"]);
});

Deno.test("a file that is cut short warns once, or fails when strict, decoded or scanned", async () => {
  const cut = (await wavOf(1000)).slice(0, -500);
  for (const scan of [false, true]) {
    const item = await onlyOk(decoded(cut).pipeThrough(measure({ scan })).pipeThrough(buffer()));
    assert.deepEqual([item.frames, item.warnings.map((warning) => warning.split(":")[0])], [750, [
      "truncated",
    ]]);
    const failed = await onlyFailed(decoded(cut, { strict: true }).pipeThrough(measure({ scan })));
    assert.deepEqual([failed.stage, failed.code], ["decode", "truncated"]);
  }
});

Deno.test("NaN samples warn", async () => {
  const bytes = await toBytes(wav(Audio.from(Float32Array.of(0, 0, 0), 8000), { bitDepth: 32 }));
  new DataView(bytes.buffer).setFloat32(bytes.length - 4, NaN, true);
  assert.match(
    (await onlyOk(decoded(bytes).pipeThrough(measure()))).warnings.join(),
    /^non_finite: /,
  );
});

Deno.test("a file that goes or changes between steps is blamed on read", async () => {
  using dir = tempDir();
  const path = `${dir.path}/a.wav`;
  for (
    const [code, spoil] of [["not_found", () => Deno.removeSync(path)], [
      "changed",
      () => Deno.truncateSync(path, 99),
    ]] as const
  ) {
    plant(dir.path, { "a.wav": await wavOf(1000) });
    const failed = await onlyFailed(
      match(path).pipeThrough(read()).pipeThrough(decode()).pipeThrough(map(spoil)).pipeThrough(
        measure(),
      ),
    );
    assert.deepEqual([failed.stage, failed.code], ["read", code]);
  }
});

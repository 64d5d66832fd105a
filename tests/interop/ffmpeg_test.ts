// The fallback for codecs that the core lacks.
import assert from "node:assert/strict";
import { decode, type DecodeOptions, items, match, measure, read } from "../../mod.ts";
import { finish, onlyFailed, onlyOk, plant, start, wavOf } from "../pipelines.ts";
import { tempDir } from "../support.ts";
import { tool } from "./peers.ts";

const decoded = (path: string, options?: DecodeOptions) =>
  match(path).pipeThrough(read()).pipeThrough(decode(options));

async function encoded(folder: string, name: string, ...args: string[]) {
  plant(folder, { "source.wav": await wavOf(96000, 48000, 2) });
  await tool(
    "ffmpeg",
    "-v",
    "error",
    "-i",
    `${folder}/source.wav`,
    ...args,
    `file:${folder}/${name}`,
  );
  return `${folder}/${name}`;
}

Deno.test("a lacking codec is named, and with ffmpeg gives ffmpeg's samples", async () => {
  using dir = tempDir();
  for (
    const [name, codec] of [
      ["a.wma", "wmav2"],
      ["a.ac3", "ac3"],
      ["-y $(x); 'a':%d.wv", "wavpack"],
      ["a.mka", "eac3"],
    ]
  ) {
    const path = await encoded(dir.path, name, "-c:a", codec);
    const refused = await onlyFailed(decoded(path));
    assert.equal(refused.code, "unsupported_codec");
    assert.match(refused.message, /(WMA|AC-3|WavPack).*--ffmpeg/);

    const item = await onlyOk(decoded(path, { ffmpeg: true }));
    const { stdout } = await tool(
      "ffmpeg",
      "-v",
      "error",
      "-i",
      `file:${path}`,
      "-f",
      "f32le",
      "-",
    );
    const expected = new Float32Array(stdout.slice().buffer);
    const planes = [0, 1].map((channel) => expected.filter((_, index) => index % 2 === channel));
    assert.deepEqual(
      [item.codec, item.audio.sampleRate, await item.audio.collect(), item.warnings],
      [codec, 48000, planes, []],
    );

    const part = await onlyOk(decoded(path, { ffmpeg: true, offset: 0.5, duration: 0.25 }));
    assert.deepEqual(await part.audio.collect(), planes.map((plane) => plane.slice(24000, 36000)));
  }
});

Deno.test("bytes in memory go through ffmpeg too, and damage is a warning", async () => {
  using dir = tempDir();
  const bytes = Deno.readFileSync(await encoded(dir.path, "a.wv"));
  const measured = (data: Uint8Array) =>
    onlyOk(
      items([{ key: "a", data }]).pipeThrough(decode({ ffmpeg: true })).pipeThrough(measure()),
    );
  assert.equal((await measured(bytes)).frames, 96000);
  assert.match(
    (await measured(bytes.slice(0, bytes.length * 0.8))).warnings.join(),
    /^damaged: ffmpeg/,
  );
});

Deno.test("--ffmpeg with none on PATH says so, and leaves the work for a retry", async () => {
  using dir = tempDir();
  const args = [
    "durations",
    await encoded(dir.path, "a.wma"),
    `${dir.path}/source.wav`,
    "--ffmpeg",
  ];
  assert.equal((await finish(start("cli/main.ts", args))).code, 0);
  const { code, stderr } = await finish(start("cli/main.ts", args, { env: { PATH: dir.path } }));
  assert.equal(code, 1);
  assert.match(stderr, /a\.wma: this file needs ffmpeg, but there is none on PATH/);
});

Deno.test("damage that ffmpeg meets keeps the timeline and warns, and a silent film says so", async () => {
  using dir = tempDir();
  for (const name of ["a.wv", "a.ts"]) {
    const path = await encoded(dir.path, name);
    const clean = await onlyOk(decoded(path, { ffmpeg: true }).pipeThrough(measure()));
    const bytes = Deno.readFileSync(path);
    Deno.writeFileSync(path, bytes.fill(0x55, bytes.length * 0.4, bytes.length * 0.4 + 4000));
    const damaged = await onlyOk(decoded(path, { ffmpeg: true }).pipeThrough(measure()));
    assert.deepEqual([clean.warnings, damaged.frames], [[], clean.frames], name);
    assert.match(damaged.warnings.join(), /^damaged: /);
  }
  await tool(
    "ffmpeg",
    "-v",
    "error",
    "-f",
    "lavfi",
    "-i",
    "color=d=1:s=16x16",
    `${dir.path}/film.avi`,
  );
  assert.equal(
    (await onlyFailed(decoded(`${dir.path}/film.avi`, { ffmpeg: true }))).code,
    "no_audio",
  );
});

// MPEG audio from other writers, against ffmpeg and mpg123.
import assert from "node:assert/strict";
import { join } from "node:path";
import { layer1, layer3 } from "../decode/mpeg_frames.ts";
import { decodeChecked } from "../decode/support.ts";
import { tempDir } from "../support.ts";
import { assertMatches, byFfmpeg, byLibsndfile, ffmpeg, source, words } from "./decode_support.ts";
import { tool } from "./peers.ts";

Deno.test("MP3 from LAME has its exact length and ffmpeg's samples, at every rate", async () => {
  using dir = tempDir();
  const modes = ["-V 2", "-b 32", "-p -V 9", "-b 160 -m s", "--abr 56 -m f", "-b 8", "-b 320"];
  let turn = 0;
  for (const rate of [8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000]) {
    for (const channels of [1, 2]) {
      const { path, frames } = await source(dir.path, rate, channels, 16);
      for (const mode of [modes[0], modes[1 + turn++ % 6]]) {
        const file = join(dir.path, `${rate}-${channels}${mode.replaceAll(" ", "")}.mp3`);
        const options = words(channels === 1 ? mode.replace(/-m ./, "") : mode);
        await tool("lame", "--quiet", "--resample", rate / 1000, ...options, path, file);
        const bytes = Deno.readFileSync(file);
        // LAME leaves its header out where a frame is too small for it.
        const hasHeader = new TextDecoder("latin1").decode(bytes.subarray(0, 48)).match(
          /Xing|Info/,
        );
        // At 24 kHz ffmpeg has one band start at line 330, where LAME and mpg123 have 332.
        const peer = rate === 24000 ? (await byLibsndfile([file]))[0] : await byFfmpeg(file);
        const audio = assertMatches(file, peer, 1e-5);
        assert.equal(audio.frames, hasHeader ? frames : audio.peerFrames, file);
      }
    }
  }
});

Deno.test("clips of any length keep it through LAME", async () => {
  using dir = tempDir();
  const { path } = await source(dir.path, 44100, 1, 16);
  const [clip, file] = [join(dir.path, "clip.wav"), join(dir.path, "clip.mp3")];
  for (const frames of [1, 47, 576, 1151, 1152, 1153, 1728, 2305]) {
    await tool("sox", path, clip, "trim", 0, `${frames}s`);
    for (const options of ["-V 2", "-b 32 --resample 44.1"]) {
      await tool("lame", "--quiet", ...words(options), clip, file);
      const audio = decodeChecked(Deno.readFileSync(file));
      assert.deepEqual(audio.warnings, []);
      // At 32 kbit/s there is no room for the header, and so the padding stays.
      assert(options === "-V 2" ? audio.frames === frames : audio.frames > frames, `${frames}`);
    }
  }
});

Deno.test("MP2 from twolame and ffmpeg, at the rates that the standard forbids too", async () => {
  using dir = tempDir();
  const kinds: [number, number, string, string][] = [
    [44100, 2, "twolame", "-b 192 -m s"],
    [48000, 2, "twolame", "-b 96 -m j -p"],
    [32000, 2, "twolame", "-b 64 -m d"],
    [44100, 2, "twolame", "-b 128 -m j -d"],
    [48000, 2, "twolame", "-v"],
    [44100, 1, "twolame", "-b 32"],
    [24000, 2, "twolame", "-b 64 -m j"],
    [16000, 1, "twolame", "-b 8"],
    [44100, 1, "ffmpeg", "384k"],
    [32000, 1, "ffmpeg", "384k"],
    [48000, 1, "ffmpeg", "256k"],
    [44100, 2, "ffmpeg", "48k"],
    [22050, 2, "ffmpeg", "32k"],
  ];
  for (const [rate, channels, writer, options] of kinds) {
    const { path } = await source(dir.path, rate, channels, 16);
    const file = join(dir.path, `${rate}-${channels}${options.replaceAll(" ", "")}.mp2`);
    if (writer === "ffmpeg") await ffmpeg("-i", path, "-b:a", options, file);
    else await tool("twolame", "--quiet", ...words(options), path, file);
    // ffmpeg drops the first frame of joint stereo if the second has another mode extension.
    const peer = options.includes("-m j")
      ? (await byLibsndfile([file]))[0]
      : await byFfmpeg(file, "-c:a", "mp2float");
    const audio = assertMatches(file, peer, 2e-5);
    assert.deepEqual([audio.codec, audio.sampleRate, audio.frames], [
      "mp2",
      rate,
      audio.peerFrames,
    ]);
  }
});

Deno.test("free-format MP3 has its exact length and mpg123's samples", async () => {
  using dir = tempDir();
  const kinds = [[44100, 2, 640], [48000, 2, 333], [32000, 1, 50], [22050, 2, 77], [8000, 1, 20]];
  const files = [], lengths = [];
  for (const [rate, channels, bitrate] of kinds) {
    const { path, frames } = await source(dir.path, rate, channels, 16);
    const file = join(dir.path, `${bitrate}.mp3`);
    await tool(
      "lame",
      "--quiet",
      "--freeformat",
      "-b",
      bitrate,
      "--resample",
      rate / 1000,
      path,
      file,
    );
    files.push(file);
    lengths.push(frames);
  }
  const peers = await byLibsndfile(files);
  assert.deepEqual(files.map((file, n) => assertMatches(file, peers[n], 1e-5).frames), lengths);
});

Deno.test("MPEG frames that no encoder at hand writes decode as ffmpeg decodes them", async () => {
  using dir = tempDir();
  const streams = {
    "mono.mp1": layer1(1, 3),
    "stereo.mp1": layer1(2, 0),
    "joint.mp1": layer1(3, 1),
    "mixed.mp3": layer3(4, { mpeg1: true, extension: 2, mixed: true }),
    "intensity.mp3": layer3(5, { mpeg1: true, extension: 1 }),
    "intensity-mid-side.mp3": layer3(6, { mpeg1: true, extension: 3, mixed: true }),
    "half-rate-mixed.mp3": layer3(7, { mpeg1: false, extension: 0, mixed: true }),
    "half-rate-intensity.mp3": layer3(8, { mpeg1: false, extension: 1 }),
  };
  for (const [name, bytes] of Object.entries(streams)) {
    const file = join(dir.path, name);
    Deno.writeFileSync(file, bytes);
    const peer = await byFfmpeg(file, "-f", "mp3", "-c:a", `${name.slice(-3)}float`);
    const audio = assertMatches(file, peer, 1e-5);
    assert.equal(audio.frames, audio.peerFrames);
    assert(audio.planes.every((plane) => plane.some((sample) => sample > 0.02)), name);
  }
});

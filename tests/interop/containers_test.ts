// Ogg, MP4, Matroska and ADTS as other programs write them, against libvorbis, libopus and ffmpeg.
import assert from "node:assert/strict";
import { join } from "node:path";
import {
  assertSameSamples,
  decodeAll,
  decodeChecked,
  scan,
  slice,
  snr,
} from "../decode/support.ts";
import { tempDir } from "../support.ts";
import { SHARED, tool } from "./peers.ts";

const recording = (name: string) => join(SHARED, "recordings", `${name}.ogg`);
const ffmpeg = (...args: (string | number)[]) => tool("ffmpeg", "-v", "error", "-y", ...args);
const LIBOPUS = ["-c:a", "libopus", "-request_sample_fmt", "flt"];

/** Writes real music with another stretch of it in each channel, and tells how many frames. */
async function music(path: string, rate: number, layout: string, channels: number) {
  const frames = Math.round(0.8 * rate) + 7;
  const song = Deno.readFileSync(recording("song"));
  const interleaved = new Float32Array(frames * channels);
  for (let channel = 0; channel < channels; channel++) {
    const [plane] = decodeAll(song, 300_000 * (channel + 1), frames).planes;
    for (let n = 0; n < frames; n++) interleaved[n * channels + channel] = plane[n];
  }
  Deno.writeFileSync(`${path}.raw`, new Uint8Array(interleaved.buffer));
  await ffmpeg("-f", "f32le", "-ar", rate, "-ch_layout", layout, "-i", `${path}.raw`, path);
  return frames;
}

/** Every channel must be within rounding of the peer's, which may run on into the padding. */
async function assertMatchesPeer(path: string, audio: ReturnType<typeof decodeAll>, note: string) {
  const decoder = audio.codec === "opus" ? LIBOPUS : [];
  const { stdout } = await ffmpeg(...decoder, "-i", path, "-f", "f32le", "-");
  const interleaved = new Float32Array(stdout.slice().buffer);
  const frames = Math.min(audio.frames, interleaved.length / audio.channels);
  assert(frames > audio.frames - 2048, note);
  audio.planes.forEach((plane, channel) => {
    const expected = plane.slice(0, frames).map((_, n) =>
      interleaved[n * audio.channels + channel]
    );
    const found = snr(plane, expected);
    assert(
      found >= (audio.bitDepth ? Infinity : 110),
      `${note}: ${found} dB in channel ${channel}`,
    );
  });
  assert.deepEqual(audio.warnings, [], note);
}

/** Each is a suffix and ffmpeg's options, or a command with IN and OUT. `~` marks unstated padding. */
async function compare(rate: number, layout: string, channels: number, recipes: string[]) {
  using dir = tempDir();
  const source = join(dir.path, "source.wav");
  const frames = await music(source, rate, layout, channels);
  for (const recipe of recipes) {
    const [suffix, ...words] = recipe.replace("~", "").split(" ");
    const path = join(dir.path, `encoded.${suffix}`);
    const [program, ...args] = words.map((word) => ({ IN: source, OUT: path })[word] ?? word);
    if (words.includes("OUT")) await tool(program, ...args);
    else await ffmpeg("-i", source, ...words, "-strict", "-2", path);
    const audio = decodeChecked(Deno.readFileSync(path));
    const note = `${recipe} at ${rate} Hz in ${layout}`;
    assert.equal(audio.channels, channels, note);
    if (!recipe.startsWith("~")) assert.equal(audio.frames, frames * audio.sampleRate / rate, note);
    await assertMatchesPeer(path, audio, note);
  }
}

Deno.test("the recordings have the lengths that their source states", async () => {
  const lengths = {
    song: 5_864_815,
    jazz: 2_710_336,
    orchestra: 2_021_760,
    trumpet: 235_201,
    robin: 119_009,
    "speech-1": 222_561,
    "speech-2": 237_440,
  };
  for (const [name, frames] of Object.entries(lengths)) {
    assert.equal(scan(Deno.readFileSync(recording(name))), frames, name);
  }
  const trumpet = recording("trumpet");
  await assertMatchesPeer(trumpet, decodeChecked(Deno.readFileSync(trumpet)), "trumpet");
});

Deno.test("AAC and Vorbis match at every table of bands and size of block", async () => {
  for (const rate of [8000, 16000, 22050, 32000, 44100, 64000, 96000]) {
    await compare(rate, "stereo", 2, ["m4a -c:a aac", "ogg oggenc -Q IN -o OUT"]);
  }
});

Deno.test("surround channels come in ffmpeg's order", async () => {
  const recipes = [
    "m4a -c:a aac -aac_coder fast",
    "ogg oggenc -Q IN -o OUT",
    "opus opusenc --quiet IN OUT",
  ];
  await compare(48000, "3.0", 3, [...recipes, "m4a -c:a alac"]);
  await compare(48000, "quad", 4, recipes);
  await compare(48000, "5.1", 6, [
    ...recipes,
    "m4a -c:a alac",
    "webm -c:a libopus -frame_duration 60",
  ]);
  await compare(48000, "7.1", 8, recipes);
  await compare(48000, "5.1(side)", 6, ["~aac -c:a aac -aac_coder fast"]);
  await compare(48000, "7.1(wide)", 8, ["m4a -c:a alac"]);
});

Deno.test("each codec matches in each container", async () => {
  await compare(48000, "stereo", 2, [
    "oga flac -s -f --ogg IN -o OUT",
    "opus opusenc --quiet --bitrate 20 IN OUT",
    "opus opusenc --quiet --framesize 2.5 IN OUT",
    ...["flac", "libopus", "libmp3lame"].map((codec) => `mp4 -c:a ${codec}`),
    "m4a -c:a alac -af volume=0.77 -sample_fmt s32p",
    "m4a -c:a alac -compression_level 0",
    "~mp4 -c:a aac -movflags empty_moov -frag_duration 200000",
    ...["aac", "pcm_s16le", "pcm_s24be", "pcm_f32le", "pcm_mulaw"].map((codec) =>
      `mov -c:a ${codec}`
    ),
    ...["libopus", "flac", "alac", "pcm_s24le", "pcm_alaw"].map((codec) => `mka -c:a ${codec}`),
    ...["libvorbis", "aac", "libmp3lame"].map((codec) => `~mka -c:a ${codec}`),
  ]);
  await compare(16000, "mono", 1, ["3gp -c:a aac", "webm -c:a libopus -live 1"]);
  await compare(96000, "stereo", 2, ["mov -c:a pcm_s24le", "mov -c:a alac"]);
});

Deno.test("Opus matches libopus across handovers, in speech, hybrid and music modes", async () => {
  using dir = tempDir();
  const path = join(dir.path, "long.opus");
  for (const bitrate of ["10k", "24k", "96k"]) {
    const options = ["-b:a", bitrate, "-application", "voip", "-compression_level", 2];
    await ffmpeg("-stream_loop", 1, "-i", recording("speech-1"), ...options, path);
    await assertMatchesPeer(path, decodeAll(Deno.readFileSync(path)), bitrate);
  }
});

Deno.test("a skip is exact after speech has had its one handover in 32,768 packets", async () => {
  using dir = tempDir();
  const path = join(dir.path, "long.opus");
  const options = [
    "-b:a",
    "10k",
    "-application",
    "voip",
    "-frame_duration",
    10,
    "-compression_level",
    0,
  ];
  await ffmpeg("-stream_loop", 24, "-i", recording("speech-1"), ...options, path);
  const bytes = Deno.readFileSync(path);
  const start = 480 * 34_000;
  const part = decodeAll(bytes, start);
  assert(part.frames > 0);
  assertSameSamples(part.planes, slice(decodeAll(bytes).planes, start));
});

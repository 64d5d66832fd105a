// Files from other writers, against what other readers make of them.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { join } from "node:path";
import { concat, decodeAll, decodeChecked } from "../decode/support.ts";
import { rejectsWith, tempDir } from "../support.ts";
import { assertMatches, byFfmpeg, bySox, ffmpeg, source, words } from "./decode_support.ts";
import { python, SHARED, tool } from "./peers.ts";

Deno.test("PCM from ffmpeg, written to a file and to a pipe, equals its own reading", async () => {
  using dir = tempDir();
  const kinds = {
    wav: "u8 s16le s24le s32le s64le f32le f64le alaw mulaw",
    w64: "s16le s24le f32le",
    aiff: "s8 u8 s16be s16le s24be s32be f32be f64be alaw mulaw",
    caf: "s8 s16be s16le s24le s24be s32le f32le f64be alaw mulaw",
    au: "s8 s16be s24be s32be f32be f64be alaw mulaw",
  };
  const shapes = [[8000, 1], [44100, 2], [96000, 3], [11025, 8]];
  const sources = await Promise.all(shapes.map(([rate, n]) => source(dir.path, rate, n)));
  let turn = 0;
  for (const [format, codecs] of Object.entries(kinds)) {
    for (const [index, codec] of words(codecs).entries()) {
      const [shape, { path, frames }] = [shapes[turn % 4], sources[turn++ % 4]];
      const file = join(dir.path, `${codec}.${format}`);
      const as = ["-c:a", `pcm_${codec}`, "-f", format];
      const { stdout } = await ffmpeg("-i", path, ...as, file, ...as, "-");
      const peer = await byFfmpeg(file);
      const audio = assertMatches(file, peer, 0);
      assert.deepEqual(
        [audio.format, audio.codec, audio.sampleRate, audio.channels],
        [format, `pcm_${codec}`, ...shape],
      );
      // ffmpeg counts Wave64's padding as audio.
      assert(audio.frames - frames <= (format === "w64" ? 3 : 0) && audio.frames >= frames, file);
      if (index % 3 !== 1) continue;
      Deno.writeFileSync(file, stdout);
      assert(assertMatches(file, peer, 0).frames >= frames, file);
    }
  }
});

Deno.test("everything that libsndfile writes equals its own reading, or is named", async () => {
  using dir = tempDir();
  const files: [string, number, number][] = await python(
    `
import json, sys, numpy as np, soundfile as sf
music = sf.read(sys.argv[2], start=90000, frames=9001)[0] * 0.7
made = []
for format in "WAV WAVEX RF64 W64 AIFF CAF AU NIST FLAC MP3".split():
  for subtype in sf.available_subtypes(format):
    for endian in ["FILE", "LITTLE", "BIG"]:
      for rate, channels in [(8000, 1), (48000, 2), (22050, 5)]:
        path = f"{sys.argv[1]}/{format}-{subtype}-{endian}-{channels}"
        signal = np.stack([np.roll(music[:, c % 2], 9 * c) for c in range(channels)], 1)
        try:
          sf.write(path, signal, rate, subtype, endian, format)
          sf.read(path, dtype="float32")[0].tofile(path + ".f32")
          made.append([path, rate, channels])
        except (sf.LibsndfileError, ValueError): pass
print(json.dumps(made))`,
    dir.path,
    join(SHARED, "recordings", "jazz.ogg"),
  );
  assert(files.length > 300);
  for (const [path, rate, channels] of files) {
    const lacking = /GSM|G72\d|DWVW|NMS/.exec(path.slice(dir.path.length))?.[0];
    if (lacking) {
      const name = new RegExp(lacking.replace("G7", "G\\.7"));
      await rejectsWith("unsupported_codec", name, () => decodeAll(Deno.readFileSync(path)));
      continue;
    }
    const tolerance = path.includes("MPEG") ? 1e-5 : 0;
    // libsndfile leaves ALAC's channels in the stored order, with the centre first.
    const isReordered = path.includes("ALAC") && channels > 2;
    const peer = isReordered ? await byFfmpeg(path) : Deno.readFileSync(`${path}.f32`);
    const audio = assertMatches(path, peer, tolerance);
    assert.deepEqual([audio.sampleRate, audio.channels], [rate, channels], path);
    assert(audio.frames >= 9001, `${path}: ${audio.frames} frames`);
  }
});

Deno.test("what sox writes, to a file and to a pipe, equals its own reading", async () => {
  using dir = tempDir();
  const kinds = [
    ...["-b 8", "-b 24", "-b 32", "-e float", "-e a-law", "-e u-law", "-B -b 16", "-B -b 24"].map((
      o,
    ) => ["wav", o]),
    ...["-e ima-adpcm", "-e ms-adpcm"].map((options) => ["wav", options]),
    ...["-b 8", "-b 24"].map((options) => ["aiff", options]),
    ...["-b 16", "-e float"].map((options) => ["aifc", options]),
    ...["-b 16", "-e u-law", "-L -b 24"].map((options) => ["au", options]),
    ...["-b 16", "-B -b 16", "-e u-law", "-b 32"].map((options) => ["sph", options]),
    ["flac", "-b 16"],
  ];
  for (const [rate, channels] of [[16000, 1], [44100, 2], [32000, 4]]) {
    const { path, frames } = await source(dir.path, rate, channels, 16);
    for (const [type, options] of kinds) {
      const file = join(dir.path, `${channels}${options.replaceAll(" ", "")}.${type}`);
      await tool("sox", "-D", path, ...words(options), file);
      const peer = await bySox(file);
      // sox rounds to 24 bits on the way to floats.
      const audio = assertMatches(file, peer, 2 ** -24);
      assert.deepEqual(
        [audio.sampleRate, audio.channels, audio.frames],
        [rate, channels, frames],
        file,
      );
      if (options.includes("adpcm") || channels !== 2) continue;
      // An effect hides the length from the writer.
      const piped = await tool("sox", "-D", path, ...words(options), "-t", type, "-", "silence", 0);
      Deno.writeFileSync(file, piped.stdout);
      assert.equal(assertMatches(file, peer, 2 ** -24).frames, frames, file);
    }
  }
});

Deno.test("ADPCM, ALAC, FLAC and MPEG audio from ffmpeg, inside WAV, AIFC and CAF", async () => {
  using dir = tempDir();
  const kinds = [
    ["adpcm_ima_wav", "wav", 0],
    ["adpcm_ms", "wav", 0],
    // A block's header holds the top nine bits of a sample. ffmpeg carries the rest over.
    ["adpcm_ima_qt", "aiff", 2 ** -8],
    ["adpcm_ima_qt", "caf", 2 ** -8],
    ["alac", "caf", 0],
    ["flac", "caf", 0],
    ["libmp3lame", "wav", 1e-5],
    ["libmp3lame", "caf", 1e-5],
    ["mp2", "wav", 1e-4],
  ] as const;
  for (const [rate, channels] of [[22050, 1], [48000, 2]]) {
    const { path, frames } = await source(dir.path, rate, channels, 16);
    for (const [codec, format, tolerance] of kinds) {
      const file = join(dir.path, `${codec}-${channels}.${format}`);
      await ffmpeg("-i", path, "-c:a", codec, file);
      // ffmpeg rounds its ADPCM steps in a way of its own; sox follows the specifications.
      const peer = codec.startsWith("adpcm") && format === "wav"
        ? await bySox(file)
        : await byFfmpeg(file);
      assert(assertMatches(file, peer, tolerance).frames >= frames, file);
    }
  }
});

Deno.test("FLAC from the reference encoder gives back its source, at any setting", async () => {
  using dir = tempDir();
  const kinds: [number, number, number, string][] = [
    [44100, 2, 16, "-0"],
    [44100, 2, 16, "-8 --no-padding"],
    [96000, 2, 24, "--lax -l 32 -b 16384"],
    [48000, 2, 32, "-5"],
    [16007, 1, 8, "-b 17"],
    [192000, 8, 24, "--lax -b 65535"],
    [8000, 3, 16, "-l 0 -b 192"],
  ];
  for (const [rate, channels, bits, options] of kinds) {
    const { path, frames } = await source(dir.path, rate, channels, bits);
    const file = join(dir.path, `${rate}${options.replaceAll(" ", "")}.flac`);
    await tool("flac", "-s", "--channel-map=none", ...words(options), path, "-o", file);
    const audio = assertMatches(file, await byFfmpeg(path), 0);
    assert.deepEqual([audio.sampleRate, audio.bitDepth, audio.frames], [rate, bits, frames]);
  }
});

Deno.test("the FLAC testbench decodes to the MD5 sums in its headers", async () => {
  const folder = join(SHARED, "flac");
  const names = [...Deno.readDirSync(folder)].map(({ name }) => name);
  assert(names.length >= 15);
  for (const name of names) {
    const bytes = Deno.readFileSync(join(folder, name));
    if (name.startsWith("uncommon 01")) {
      await rejectsWith("format_change", /from 32000 Hz/, () => decodeAll(bytes));
      continue;
    }
    const { planes, frames, channels, bitDepth, codes } = decodeChecked(bytes);
    const size = Math.ceil(bitDepth! / 8);
    const packed = new Uint8Array(frames * channels * size);
    for (let at = 0, frame = 0; frame < frames; frame++) {
      for (const plane of planes) {
        const sample = plane[frame] * 2 ** (bitDepth! - 1);
        for (let byte = 0; byte < size; byte++) packed[at++] = sample >> 8 * byte;
      }
    }
    const md5 = (data: Uint8Array) => concat(createHash("md5").update(data).digest());
    const isHeaderless = name.startsWith("uncommon 11");
    const expected = isHeaderless
      ? md5((await ffmpeg("-i", join(folder, name), "-f", "s16le", "-")).stdout)
      : bytes.slice(26, 42);
    assert.deepEqual(md5(packed), expected, name);
    assert.deepEqual(codes, isHeaderless ? ["damaged"] : [], name);
  }
});

Deno.test("tags from ffmpeg come out under one set of names", async () => {
  using dir = tempDir();
  const { path } = await source(dir.path, 16000, 1, 16);
  const tags = { title: "Süße 音", artist: "A", album: "B", genre: "C", track: "3" };
  const metadata = Object.entries(tags).flatMap((tag) => ["-metadata", tag.join("=")]);
  const kinds = ["wav", "flac", "mp3", "mp3 -id3v2_version 3", "aiff -write_id3v2 1", "caf", "au"];
  for (const kind of kinds) {
    const file = join(dir.path, "tagged");
    await ffmpeg("-i", path, ...metadata, "-f", ...words(kind), file);
    const { encoder: _, ...found } = decodeAll(Deno.readFileSync(file)).tags;
    assert.deepEqual(found, tags, kind);
  }
});

Deno.test("codecs and containers that we lack are named", async () => {
  using dir = tempDir();
  const { path } = await source(dir.path, 48000, 1, 16);
  const kinds: [string, RegExp][] = [
    ["-f asf -c:a wmav2", /WMA/],
    ["-f wav -c:a wmav2", /WMA/],
    ["-f ac3", /is AC-3/],
    ["-f eac3", /E-AC-3/],
    ["-f wav -c:a ac3", /AC-3/],
    ["-f wav -c:a adpcm_yamaha", /Yamaha/],
    ["-f wav -ar 16000 -c:a g722", /G\.722/],
    ["-f dts -strict -2", /DTS/],
    ["-f wv", /WavPack/],
    ["-f tta", /True Audio/],
    ["-f voc", /VOC/],
    ["-f ircam", /IRCAM/],
    ["-f latm", /LATM/],
    ["-f avi -c:a libmp3lame", /AVI/],
    ["-f flv -ar 44100 -c:a libmp3lame", /FLV/],
    ["-f mpegts -c:a mp2", /transport stream/],
    ["-f mpegts -mpegts_m2ts_mode 1 -c:a mp2", /transport stream/],
    ["-f vob -c:a mp2", /program stream/],
  ];
  for (const [options, name] of kinds) {
    const { stdout } = await ffmpeg("-i", path, ...words(options), "-");
    await rejectsWith("unsupported_codec", name, () => decodeAll(stdout));
  }
});

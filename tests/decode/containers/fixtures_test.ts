import assert from "node:assert/strict";
import { rejectsWith } from "../../support.ts";
import { id3v1, id3v2, overwrite } from "../build.ts";
import {
  assertSameSamples,
  chirpSnr,
  concat,
  decodeAll,
  decodeChecked,
  noise,
  scan,
  slice,
  snr,
} from "../support.ts";
import { load } from "./build.ts";

// The frames that were encoded, the least ratio to the signal in dB, and a delay that is not stated.
const FILES: [name: string, kind: string, frames: number, snr: number, lag?: number][] = [
  ["vorbis.ogg", "ogg vorbis 8000 1", 16001, 20],
  ["vorbis-five.ogg", "ogg vorbis 48000 5", 7001, 20],
  ["vorbis-video.ogv", "ogg vorbis 8000 1", 16001, 20],
  ["opus.opus", "ogg opus 48000 1", 48001, 18],
  ["opus-five.opus", "ogg opus 48000 5", 7001, 18],
  ["flac.oga", "ogg flac 8000 1", 3001, 80],
  ["aac.m4a", "mp4 aac 8000 1", 16001, 18],
  ["aac-five.m4a", "mp4 aac 48000 5", 7001, 18],
  ["aac-fragments.mp4", "mp4 aac 8000 1", 16001, 18],
  ["alac.m4a", "mp4 alac 8000 1", 3001, 80],
  ["flac.mp4", "mp4 flac 8000 1", 3001, 80],
  ["mp3.mp4", "mp4 mp3 8000 1", 16001, 20],
  ["opus.mp4", "mp4 opus 48000 1", 48001, 18],
  ["pcm.mov", "mp4 pcm_s24le 8000 1", 3001, 80],
  ["opus-live.webm", "webm opus 48000 1", 48001, 18],
  ["opus-video.webm", "webm opus 48000 1", 48001, 18],
  ["flac.mka", "matroska flac 8000 1", 3001, 80],
  ["pcm.mka", "matroska pcm_s16be 8000 1", 3001, 80],
  ["vorbis-laced.mka", "matroska vorbis 8000 1", 16001, 20, 0],
  ["aac-laced.mka", "matroska aac 8000 1", 16001, 18, 1024],
  ["mp3-laced.mka", "matroska mp3 8000 1", 3001, 20, 1105],
  ["aac.aac", "adts aac 8000 1", 16001, 18, 1024],
  ["aac-program.aac", "adts aac 48000 5", 7001, 18, 1024],
];

for (const [name, kind, frames, least, lag] of FILES) {
  Deno.test(`${name} gives the signal that was encoded`, () => {
    const audio = decodeChecked(load(name));
    assert.equal([audio.format, audio.codec, audio.sampleRate, audio.channels].join(" "), kind);
    const padding = audio.frames - frames - (lag ?? 0);
    assert(lag === undefined ? padding === 0 : padding >= 0 && padding < 1024, `${padding} over`);
    const found = chirpSnr(audio, 1000, frames - 1000, lag);
    assert(found >= least, `${found} dB`);
    assert.deepEqual(audio.warnings, []);
  });
}

Deno.test("tags around a container change nothing", () => {
  for (const [name] of FILES) {
    const audio = decodeAll(concat(id3v2(3, [["TALB", concat([0], "x")]]), load(name), id3v1("y")));
    assertSameSamples(audio.planes, decodeAll(load(name)).planes, name);
    assert.deepEqual([audio.warnings, audio.tags.album], [[], "x"], name);
  }
});

Deno.test("a file joined to itself gives both parts", () => {
  for (const [name, kind] of FILES) {
    const once = decodeAll(load(name));
    const twice = decodeChecked(concat(load(name), load(name)));
    assert.deepEqual([twice.frames, twice.warnings], [2 * once.frames, []], name);
    if (!kind.startsWith("adts")) {
      assertSameSamples(slice(twice.planes, once.frames), once.planes, name);
    }
  }
});

Deno.test("a change of rate or channels midway fails, in a scan too", async () => {
  const pairs = [
    ["vorbis.ogg", "opus.opus"],
    ["opus.opus", "opus-five.opus"],
    ["aac.m4a", "aac-five.m4a"],
    ["opus-live.webm", "flac.mka"],
    ["aac.aac", "aac-program.aac"],
  ];
  for (const pair of pairs) {
    const joined = concat(...pair.map(load));
    await rejectsWith("format_change", /midway/, () => decodeAll(joined));
    await rejectsWith("format_change", /midway/, () => scan(joined));
  }
});

Deno.test("a file cut short gives the start of its audio, and warns", () => {
  const names = [
    ...["vorbis.ogg", "opus.opus", "flac.oga", "aac.m4a", "aac-fragments.mp4", "pcm.mov"],
    ...["opus-live.webm", "opus-video.webm", "flac.mka", "aac.aac"],
  ];
  for (const name of names) {
    const bytes = load(name);
    const whole = decodeAll(bytes);
    for (const share of [0.8, 0.9]) {
      const audio = decodeChecked(bytes.subarray(0, share * bytes.length));
      assert.deepEqual(audio.codes, ["truncated"], name);
      assert(audio.frames > whole.frames / 5 && audio.frames < whole.frames, name);
      assertSameSamples(audio.planes, slice(whole.planes, 0, audio.frames), name);
    }
  }
});

Deno.test("damage midway warns, and what follows stays in its place", () => {
  const cases = [
    ["vorbis.ogg", 0.75],
    ["opus.opus", 0.5],
    ["flac.oga", 0.5],
    ["aac.m4a", 0.5],
    ["aac-fragments.mp4", 0.5],
    ["opus.mp4", 0.5],
    ["opus-live.webm", 0.5],
    ["opus-video.webm", 0.5],
    ["flac.mka", 0.5],
    ["aac.aac", 0.5],
  ] as const;
  for (const [name, share] of cases) {
    const bytes = load(name);
    const whole = decodeAll(bytes);
    for (const junk of [new Uint8Array(350), noise(350)]) {
      const audio = decodeChecked(overwrite(bytes, Math.floor(share * bytes.length), junk));
      assert.deepEqual([audio.codes, audio.frames], [["damaged"], whole.frames], name);
      const [end, wholeEnd] = [audio, whole].map(({ planes }) =>
        planes[0].subarray(-0.1 * whole.frames)
      );
      const found = snr(end, wholeEnd);
      assert(found > 30, `${name}: ${found} dB`);
    }
  }
});

Deno.test("ALAC has no checksum, and yet its damage is seen", async () => {
  const damaged = overwrite(load("alac.m4a"), 5000, noise(100));
  await rejectsWith("corrupt", /none of the alac/, () => decodeAll(damaged));
});

Deno.test("what cannot be read is named", async () => {
  const cases = [
    ["speex.spx", "unsupported_codec", /Speex/],
    ["ac3.mp4", "unsupported_codec", /AC-3/],
    ["ac3.mka", "unsupported_codec", /AC-3/],
    ["aac-main.m4a", "unsupported_codec", /AAC Main/],
    ["encrypted.m4a", "drm", /DRM/],
  ] as const;
  for (const [name, code, message] of cases) {
    await rejectsWith(code, message, () => scan(load(name)));
  }
});

Deno.test("tags have the same names in every container", () => {
  for (const name of ["vorbis.ogg", "aac.m4a", "opus-live.webm", "opus-video.webm", "pcm.mov"]) {
    const { title, artist, track } = decodeAll(load(name)).tags;
    assert.deepEqual([title, artist], ["Chirp", "Sinë"], name);
    if (name !== "pcm.mov") assert.equal(track, "3/9", name);
  }
});

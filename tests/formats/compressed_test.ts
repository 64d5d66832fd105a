import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { borrowedInstances } from "../../dsp-wasm/core.ts";
import { Audio, flac, mp3, ogg, toBytes, wav } from "../../mod.ts";
import { rejectsWith } from "../support.ts";
import { awkwardPlanes, chirps, ragged } from "./signals.ts";

const ENCODERS = [flac, mp3, ogg];
const silence = (sampleRate: number, channels = 1, frames = 10) =>
  Audio.from(Array(channels).fill(new Float32Array(frames)), sampleRate);

Deno.test("flac states the format, the length and the MD5 of the samples", async () => {
  const audio = ragged(awkwardPlanes(10000, 3, 1), 96001);
  const file = Buffer.from(await toBytes(flac(audio, { bitDepth: 24 })));
  assert.equal(file.readBigUInt64BE(18), 96001n << 44n | 2n << 41n | 23n << 36n | 10000n);
  const samples = (await toBytes(wav(audio, { bitDepth: 24 }))).subarray(-10000 * 3 * 3);
  assert.equal(file.toString("hex", 26, 42), createHash("md5").update(samples).digest("hex"));
});

Deno.test("mp3 states its size, delay and padding", async () => {
  for (const [options, id] of [[{ bitrate: 32 }, "Info"], [{ quality: 5 }, "Xing"]] as const) {
    const file = Buffer.from(await toBytes(mp3(ragged(chirps(30001, 48000, 2), 48000), options)));
    assert.equal(file.toString("latin1", 36, 40), id);
    assert.equal(file.readUInt32BE(48), file.length);
    const gaps = file.readUIntBE(177, 3);
    assert.equal(file.readUInt32BE(44) * 1152 - (gaps >> 12) - (gaps & 0xfff), 30001);
  }
});

Deno.test("the bytes depend neither on block sizes nor on other encodes under way", async () => {
  const planes = chirps(20000, 22050, 2);
  for (const encode of ENCODERS) {
    const alone = await toBytes(encode(Audio.from(planes, 22050)));
    const [first, , second] = await Promise.all([
      toBytes(encode(ragged(planes, 22050, 1, 100))),
      toBytes(encode(ragged(awkwardPlanes(9000, 1, 2), 8000))),
      toBytes(encode(ragged(planes, 22050, 2, 9000))),
    ]);
    assert.deepEqual([first, second], [alone, alone], encode.name);
  }
});

Deno.test("a worker gives the same bytes", async () => {
  const worker = new Worker(import.meta.resolve("./encoding_worker.ts"), { type: "module" });
  const [samples] = chirps(500, 8000, 1);
  worker.postMessage(samples);
  const { data } = await new Promise<MessageEvent>((resolve) => worker.onmessage = resolve);
  worker.terminate();
  const audio = Audio.from(samples, 8000);
  assert.deepEqual(data, await Promise.all(ENCODERS.map((encode) => toBytes(encode(audio)))));
});

Deno.test("encoders stream, and let go of the audio when left early", async () => {
  for (const encode of ENCODERS) {
    let open = false;
    const block = awkwardPlanes(8000, 1, 3);
    const endless = new Audio({
      sampleRate: 8000,
      channels: 1,
      *blocks() {
        open = true;
        try {
          while (true) yield block;
        } finally {
          open = false;
        }
      },
    });
    let chunks = 0;
    for await (const _ of encode(endless).chunks) if (++chunks === 4) break;
    assert.deepEqual([chunks, open, borrowedInstances()], [4, false, 0]);
  }
});

Deno.test("overshoot clips with a warning, and NaN is silence", async () => {
  for (const encode of ENCODERS) {
    const wild = encode(Audio.from(Float32Array.of(2, NaN, -10, 0.5), 8000));
    const tame = encode(Audio.from(Float32Array.of(1, 0, -1, 0.5), 8000));
    assert.deepEqual(await toBytes(wild), await toBytes(tame));
    assert.match(wild.warnings![0], /^clipped: 2 samples .* 20\.00 dB/);
    assert.deepEqual(tame.warnings, []);
  }
});

Deno.test("what a format cannot hold is refused, with what to do", async () => {
  await rejectsWith("unsupported_rate", /96000 Hz; resample/, () => mp3(silence(96000)));
  await rejectsWith("unsupported_rate", /8 to 64/, () => mp3(silence(8000), { bitrate: 128 }));
  await rejectsWith("unsupported_rate", /32 to 320/, () => mp3(silence(44100), { bitrate: 8 }));
  await rejectsWith("unsupported_rate", /resample/, () => ogg(silence(200001)));
  await rejectsWith("unsupported_rate", /resample/, () => flac(silence(2 ** 20)));
  await rejectsWith("unsupported_channels", /--channels/, () => mp3(silence(8000, 3)));
  await rejectsWith("unsupported_channels", /has 6/, () => ogg(silence(8000, 6)));
  await rejectsWith("unsupported_channels", /at most 8/, () => flac(silence(8000, 9)));
  for (const encode of ENCODERS) {
    await rejectsWith("no_audio", /no samples/, () => toBytes(encode(silence(8000, 1, 0))));
  }
  assert.equal(borrowedInstances(), 0);
});

Deno.test("options are checked at once", async () => {
  const audio = silence(44100);
  await rejectsWith("invalid_option", /8, 16, 24/, () => flac(audio, { bitDepth: 32 as 24 }));
  await rejectsWith("invalid_option", /kbit/, () => mp3(audio, { bitrate: 128000 }));
  await rejectsWith("invalid_option", /not both/, () => mp3(audio, { bitrate: 128, quality: 2 }));
  await rejectsWith("invalid_option", /0 to 9/, () => mp3(audio, { quality: 10 }));
  await rejectsWith("invalid_option", /-1 to 10/, () => ogg(audio, { quality: NaN }));
  await rejectsWith("invalid_option", /"bitrate"/, () => ogg(audio, { bitrate: 96 } as object));
});

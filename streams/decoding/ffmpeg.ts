// Decoding by the ffmpeg on PATH, for the codecs that the core lacks.
import { concat } from "../../base/concat.ts";
import type { Block } from "../../base/audio.ts";
import { WavemillError } from "../../base/error.ts";
import { Decoder } from "../../dsp-wasm/decoder.ts";
import { openBytes, type StoredData } from "../file_data.ts";
import type { Decoding } from "./core.ts";
import { type Log, runFfmpeg } from "./ffmpeg_process.ts";

// ffmpeg writes Sun AU, whose header has no length, so any run of frames after it is a whole file
// that the core can read.
const OUTPUT = ["-map", "0:a:0", "-map_metadata", "-1", "-c:a", "pcm_f32be", "-f", "au", "pipe:1"];
const AU_FIELDS = { headerBytes: 4, sampleRate: 16, channels: 20, end: 24 };
/** Puts silence where the timestamps show that 20 ms or more were lost. */
const KEEP_TIMELINE = "aresample=async=1:min_hard_comp=0.02";

export async function ffmpegDecoding(source: StoredData | Uint8Array): Promise<Decoding> {
  const probeLog: Log = {};
  const probe = await Array.fromAsync(runFfmpeg(source, ["-frames:a", "1", ...OUTPUT], probeLog));
  const header = headerOf(concat(probe));
  if (!header) {
    throw new WavemillError("no_audio", "there is no audio: ffmpeg finds no samples in it");
  }
  const { sampleRate, channels } = header;
  const { format = "unknown", codec = "unknown" } = probeLog;

  return {
    info: { format, codec, sampleRate, channels, tags: {} },
    async *blocks({ start, frames }, report): AsyncGenerator<Block> {
      // Trimming by count is exact, which seeking in these formats is not.
      const end = frames === Infinity ? "" : `:end_sample=${start + frames}`;
      const filters = ["-af", `${KEEP_TIMELINE},atrim=start_sample=${start}${end}`];
      const log: Log = {};
      for await (const file of wholeFiles(runFfmpeg(source, [...filters, ...OUTPUT], log))) {
        using decoder = new Decoder(openBytes(file));
        for (let block; (block = decoder.next());) yield block;
        // The core counts time from each piece, so only its code carries over.
        if (decoder.takeWarnings().length > 0) {
          report("non_finite: some samples are NaN or infinite");
        }
      }
      if (log.complaint) report(`damaged: ffmpeg had trouble with it: ${log.complaint}`);
    },
  };
}

async function* wholeFiles(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let pending: Uint8Array = new Uint8Array();
  for await (const chunk of chunks) {
    pending = concat([pending, chunk]);
    const header = headerOf(pending);
    if (!header) continue;
    const frameBytes = header.channels * Float32Array.BYTES_PER_ELEMENT;
    const end = pending.length - (pending.length - header.bytes) % frameBytes;
    if (end > header.bytes) yield pending.subarray(0, end);
    pending = concat([pending.subarray(0, header.bytes), pending.subarray(end)]);
  }
}

function headerOf(
  bytes: Uint8Array,
): { bytes: number; sampleRate: number; channels: number } | undefined {
  if (bytes.length < AU_FIELDS.end) return undefined;
  const field = (at: number): number => new DataView(bytes.buffer, bytes.byteOffset).getUint32(at);
  if (bytes.length < field(AU_FIELDS.headerBytes)) return undefined;
  return {
    bytes: field(AU_FIELDS.headerBytes),
    sampleRate: field(AU_FIELDS.sampleRate),
    channels: field(AU_FIELDS.channels),
  };
}

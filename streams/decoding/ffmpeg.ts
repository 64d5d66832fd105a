// Decoding by the ffmpeg on PATH, for the codecs that the core lacks.
import { resolve } from "node:path";
import type { Block } from "../../base/audio.ts";
import { WavemillError } from "../../base/error.ts";
import { Decoder } from "../../dsp-wasm/decoder.ts";
import { openBytes, type StoredData } from "../file_data.ts";
import type { Decoding } from "./core.ts";

// ffmpeg writes Sun AU, whose header has no length, so any run of frames after it is a whole file
// that the core can read.
const OUTPUT = ["-map", "0:a:0", "-map_metadata", "-1", "-c:a", "pcm_f32be", "-f", "au", "pipe:1"];
const AU_FIELDS = { headerBytes: 4, sampleRate: 16, channels: 20, end: 24 };
const MAX_LOG_CHARACTERS = 1 << 14;

export async function ffmpegDecoding(source: StoredData | Uint8Array): Promise<Decoding> {
  let log = "";
  const probe = await Array.fromAsync(
    run(source, ["-frames:a", "1"], "info", (text) => log = text),
  );
  const header = headerOf(probe.reduce(concat, new Uint8Array()));
  if (!header) throw failure("it found no sound");
  const { sampleRate, channels } = header;
  const format = /^Input #0, (\w+)/m.exec(log)?.[1] ?? "unknown";
  const codec = /^ +Stream #0:.*: Audio: (\w+)/m.exec(log)?.[1] ?? "unknown";

  return {
    info: { format, codec, sampleRate, channels, tags: {} },
    async *blocks({ start }, report): AsyncGenerator<Block> {
      const complain = (text: string): void => {
        if (text !== "") report(`damaged: ffmpeg had trouble with it: ${lastLine(text)}`);
      };
      // Trimming by count is exact, which seeking in these formats is not.
      const trim = start > 0 ? ["-af", `atrim=start_sample=${start}`] : [];
      for await (const file of wholeFiles(run(source, trim, "error", complain))) {
        using decoder = new Decoder(openBytes(file));
        for (let block; (block = decoder.next());) yield block;
        // The core counts time from each piece, so only its code carries over.
        if (decoder.takeWarnings().length > 0) {
          report("non_finite: some samples are NaN or infinite");
        }
      }
    },
  };
}

/** Gives ffmpeg's output, and then its log to `onLog`. No shell is involved, and no network. */
async function* run(
  source: StoredData | Uint8Array,
  args: string[],
  logLevel: string,
  onLog: (log: string) => void,
): AsyncGenerator<Uint8Array> {
  await using cleanUp = new AsyncDisposableStack();
  const path = source instanceof Uint8Array ? await spool(source, cleanUp) : resolve(source.path);
  const input = ["-protocol_whitelist", "file", "-i", `file:${path}`];
  const child = spawn(["-nostdin", "-hide_banner", "-v", logLevel, ...input, ...args, ...OUTPUT]);
  const log = readLog(child.stderr);
  let exited = false;
  cleanUp.defer(async () => {
    if (!exited) kill(child);
    await Promise.all([child.status, log]);
  });

  yield* child.stdout;
  const { success } = await child.status;
  exited = true;
  if (!success) throw failure(lastLine(await log).replace(`file:${path}: `, ""));
  onLog(await log);
}

function spawn(args: string[]): Deno.ChildProcess {
  try {
    return new Deno.Command("ffmpeg", { args, stdin: "null", stdout: "piped", stderr: "piped" })
      .spawn();
  } catch (error) {
    const problem = error instanceof Deno.errors.NotFound ? "there is none on PATH" : String(error);
    const message = `this file needs ffmpeg, but ${problem}`;
    throw new WavemillError("no_ffmpeg", message, { retryable: true, cause: error });
  }
}

function kill(child: Deno.ChildProcess): void {
  try {
    child.kill("SIGKILL");
  } catch {
    // It has ended by itself.
  }
}

/** Some formats can only be read by seeking, so bytes in memory cannot go through a pipe. */
async function spool(bytes: Uint8Array, cleanUp: AsyncDisposableStack): Promise<string> {
  const path = cleanUp.adopt(await Deno.makeTempFile(), (made) => Deno.remove(made));
  await Deno.writeFile(path, bytes);
  return path;
}

async function readLog(stream: ReadableStream<Uint8Array<ArrayBuffer>>): Promise<string> {
  let log = "";
  for await (const text of stream.pipeThrough(new TextDecoderStream())) {
    log = (log + text).slice(-MAX_LOG_CHARACTERS);
  }
  return log.trim();
}

async function* wholeFiles(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let pending: Uint8Array = new Uint8Array();
  for await (const chunk of chunks) {
    pending = concat(pending, chunk);
    const header = headerOf(pending);
    if (!header) continue;
    const frameBytes = header.channels * Float32Array.BYTES_PER_ELEMENT;
    const end = pending.length - (pending.length - header.bytes) % frameBytes;
    if (end > header.bytes) yield pending.subarray(0, end);
    pending = concat(pending.subarray(0, header.bytes), pending.subarray(end));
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

function concat(a: Uint8Array, b: Uint8Array): Uint8Array {
  const joined = new Uint8Array(a.length + b.length);
  joined.set(a);
  joined.set(b, a.length);
  return joined;
}

function lastLine(log: string): string {
  // The address in "[wmav2 @ 0x55d0c8a2b0c0]" would make each run's manifest differ.
  return log.slice(log.lastIndexOf("\n") + 1).replace(/ @ (0x)?[\da-f]+/g, "");
}

function failure(reason: string): WavemillError {
  return new WavemillError("corrupt", `ffmpeg could not decode it either: ${reason}`);
}

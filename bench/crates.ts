// The resampler alone, beside rubato's in the same WASM module, and beside native soxr.
import { join } from "node:path";
import { CACHE, execute, ROOT } from "../scripts/command.ts";
import { findToolchain, TARGET } from "../scripts/wasm_toolchain.ts";
import { inTurns, peer, printTable } from "./timing.ts";

const FRAMES = 1 << 23;
const PAIRS = [[44100, 22050], [44100, 16000], [48000, 16000], [48000, 22050]];
/** rubato gets whichever of these chunk sizes is fastest. */
const CHUNKS = [512, 1024, 2048, 4096, 8192];

type Resampling = (from: number, to: number, frames: number, chunk?: number) => number;

export async function benchResampler(): Promise<void> {
  const { wavemill, rubato } = await build();
  const rows = [["Rates", "wavemill", "rubato", "soxr HQ", "Against rubato", "Against soxr"]];
  for (const [from, to] of PAIRS) {
    const side = (resample: Resampling, chunk?: number) => (): number => {
      const start = performance.now();
      const made = resample(from, to, FRAMES, chunk);
      if (made < 0.99 * FRAMES * to / from) throw new Error(`only ${made} frames were made`);
      return performance.now() - start;
    };
    const soxr = (): Promise<number> => peer("resample.py", ...[from, to, FRAMES].map(String));
    const [mine, native, ...chunked] = await inTurns([
      side(wavemill),
      soxr,
      ...CHUNKS.map((chunk) => side(rubato, chunk)),
    ]);
    const best = Math.min(...chunked);
    rows.push([
      `${from} to ${to}`,
      ...[mine, best, native].map((time) => `${time.toFixed(0)} ms`),
      ...[best, native].map((time) => `${(time / mine).toFixed(2)}×`),
    ]);
  }
  printTable(`resampler: ${FRAMES} frames of one channel`, rows);
}

async function build(): Promise<Record<string, Resampling>> {
  const { env, cargoArgs } = await findToolchain();
  const built = join(CACHE, "rubato");
  await execute([
    "cargo",
    "build",
    "--quiet",
    "--release",
    "--target",
    TARGET,
    "--target-dir",
    built,
    ...cargoArgs,
  ], {
    cwd: join(ROOT, "bench", "rubato"),
    env: { ...env, RUSTFLAGS: "-Ctarget-feature=+simd128" },
  });
  const wasm = await Deno.readFile(join(built, TARGET, "release", "rubato_bench.wasm"));
  return (await WebAssembly.instantiate(wasm)).instance.exports as Record<string, Resampling>;
}

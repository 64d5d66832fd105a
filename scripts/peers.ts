// Installs the programs that wavemill is tested and timed against.
import { join } from "node:path";
import { CACHE, execute, outputOf } from "./command.ts";

const VENV = join(CACHE, "venv");
export const PYTHON: string = join(VENV, "bin", "python");

const PYTHON_PACKAGES = [
  "librosa==0.11.0",
  "soxr==1.2.0",
  "soundfile==0.14.0",
  "numpy==2.4.6",
  "scipy==1.17.1",
  "kaldi_native_fbank==1.23.0",
  "transformers==5.27.1",
  "matplotlib",
];

/** Each program, with the Debian package that has it. */
const PROGRAMS: Record<string, string> = {
  ffmpeg: "ffmpeg",
  sox: "sox libsox-fmt-all",
  flac: "flac",
  lame: "lame",
  oggenc: "vorbis-tools",
  opusenc: "opus-tools",
  twolame: "twolame",
  wavpack: "wavpack",
};

/** Puts the Python peers in a virtual environment under the cache. */
export async function installPythonPeers(): Promise<void> {
  if (await outputOf([PYTHON, "--version"]) === undefined) {
    await execute(["python3", "-m", "venv", VENV]);
  }
  const quietly = ["--quiet", "--disable-pip-version-check"];
  await execute([PYTHON, "-m", "pip", "install", ...quietly, ...PYTHON_PACKAGES]);
}

/** Installs the missing programs when run as root, and otherwise says how to. */
export async function installPrograms(wanted: string[] = Object.keys(PROGRAMS)): Promise<void> {
  const missing: string[] = [];
  for (const program of wanted) {
    if (await outputOf(["which", program]) === undefined) {
      missing.push(...PROGRAMS[program].split(" "));
    }
  }
  if (missing.length === 0) return;
  if (Deno.uid() !== 0) throw new Error(`install these packages first: ${missing.join(" ")}`);
  const env = { DEBIAN_FRONTEND: "noninteractive" };
  await execute(["apt-get", "update", "-qq"], { env });
  await execute(["apt-get", "install", "-qq", ...missing], { env });
}

if (import.meta.main) {
  await installPrograms();
  await installPythonPeers();
}

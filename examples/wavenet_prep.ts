// Prepares audio for WaveNet: the left channel at 8 kHz, scaled to its peak, as 256 mu-law levels.
//
//   deno run -A examples/wavenet_prep.ts [INPUT...] [--out DIR]
import {
  buffer,
  channels,
  decode,
  job,
  muLaw,
  normalize,
  npy,
  read,
  resample,
  skipCompleted,
  type Target,
  target,
  write,
} from "@wavemill/audio";
import { runMain } from "@wavemill/audio/cli";

const codes = (out: string): Target => target(out, ".npy");

const wavenetPrep = job({
  module: import.meta.url,
  description: "Writes each input as mu-law codes, in a uint8 DIR/KEY.npy.",
  options: { out: { type: "output", default: "out/wavenet" } },
  input: () => new URL("samples", import.meta.url),
  select: (files, { out }) => files.pipeThrough(skipCompleted(codes(out))),
  pipeline: (files, { out }) =>
    files
      .pipeThrough(read())
      .pipeThrough(decode())
      .pipeThrough(channels("left"))
      .pipeThrough(resample(8000))
      .pipeThrough(buffer())
      .pipeThrough(normalize("peak"))
      .pipeThrough(
        write(codes(out), async ({ audio }) => npy(await muLaw(audio, { levels: 256 }))),
      ),
});

export default wavenetPrep;
if (import.meta.main) await runMain(wavenetPrep);

// How much audio is there, and which files cannot be read?
//
//   deno run -A examples/durations.ts [INPUT...]
import { decode, job, measure, read, sum } from "@wavemill/audio";
import { runMain } from "@wavemill/audio/cli";

const durations = job({
  module: import.meta.url,
  description: "Adds up the length of audio files. With no input, it reads the shipped samples.",
  options: {
    sourceAudioPath: {
      type: "string",
      placeholder: "DIR",
      description: "a folder, as klay-beam takes it",
    },
    sourceAudioSuffix: {
      type: "string",
      description: "take only this suffix from it, such as .mp3",
    },
  },
  input({ sourceAudioPath: folder, sourceAudioSuffix: suffix }) {
    if (suffix === undefined) return folder ?? new URL("samples", import.meta.url);
    return `${folder ?? new URL("samples", import.meta.url)}/**${suffix}`;
  },
  pipeline: (files) => files.pipeThrough(read()).pipeThrough(decode()).pipeThrough(measure()),
  totals: { seconds: sum((item) => item.seconds) },
  report: ({ done, failures, totals: { seconds } }) =>
    [
      `Total: ${seconds.toFixed(3)} seconds, ${(seconds / 60).toFixed(3)} minutes, ${
        (seconds / 3600).toFixed(3)
      } hours`,
      `Files: ${done}`,
      ...failures.map(({ path, message }) => `Unreadable: ${path}: ${message}`),
    ].join("\n"),
});

export default durations;
if (import.meta.main) await runMain(durations);

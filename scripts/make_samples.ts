// Synthesizes examples/samples, which the examples run on when they are given no input.
import { join } from "node:path";
import { Audio, type Content, flac, mp3, ogg, toBytes, wav } from "../mod.ts";
import { ROOT } from "./command.ts";

type Sound = (seconds: number) => number;

const TURN = 2 * Math.PI;
const hertz = (semitonesFromA: number): number => 440 * 2 ** (semitonesFromA / 12);

function render(sampleRate: number, seconds: number, ...channels: Sound[]): Audio {
  const planes = channels.map((sound) =>
    Float32Array.from({ length: sampleRate * seconds }, (_, frame) => sound(frame / sampleRate))
  );
  return Audio.from(planes, sampleRate);
}

function harmonics(phase: number, count: number): number {
  let sum = 0;
  for (let harmonic = 1; harmonic <= count; harmonic++) {
    sum += Math.sin(TURN * harmonic * phase) / harmonic;
  }
  return sum;
}

/** Notes that are plucked in turn, and come round again. */
function plucked(notes: number[], beat: number): Sound {
  return (time) => {
    const age = time % beat;
    const pitch = hertz(notes[Math.floor(time / beat) % notes.length]);
    const envelope = Math.exp(-6 * age) * Math.min(1, 200 * age, 100 * (beat - age));
    return 0.2 * envelope * harmonics(pitch * age, 8);
  };
}

/** A tune with vibrato that never repeats, which is what tells a voice from its accompaniment. */
function sung(notes: number[], beat: number): Sound {
  return (time) => {
    const age = time % beat;
    const pitch = hertz(notes[Math.floor(time / beat) % notes.length]);
    const vibrato = 0.02 * Math.sin(TURN * 5.5 * age) / (TURN * 5.5);
    return 0.15 * Math.sin(Math.PI * age / beat) ** 0.5 * harmonics(pitch * (age + vibrato), 6);
  };
}

const accompaniment = plucked([-24, -17, -12, -17], 0.25);
const voice = sung([0, 3, 7, 5, 10, 8, 2, 12, 14, 6], 0.8);
const duet: Sound = (time) => accompaniment(time) + voice(time);

const SAMPLES: Record<string, Content> = {
  "duet.flac": flac(render(22050, 8, duet)),
  "strings.mp3": mp3(render(44100, 6, plucked([0, 4, 7], 0.3), plucked([-12, -5], 0.6)), {
    quality: 7,
  }),
  "tune.ogg": ogg(render(48000, 5, voice), { quality: 0 }),
  "voice.wav": wav(render(16000, 1.5, voice)),
  "failed-download.mp3": "<!DOCTYPE html>\n<html><title>404 Not Found</title></html>\n",
};

for (const [name, content] of Object.entries(SAMPLES)) {
  await Deno.writeFile(join(ROOT, "examples", "samples", name), await toBytes(content));
}

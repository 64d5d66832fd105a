// Features and the functions on them, against their references on real recordings. Both sides get
// the same samples. The largest errors that this prints are the table in docs/features.md.
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { extract } from "../../mod.ts";
import {
  applied,
  audioOf,
  errorOfPeak,
  featureOf,
  type Floats,
  type Place,
  tensorAt,
} from "../features/compare.ts";
import { tempDir } from "../support.ts";
import { python, SHARED } from "./peers.ts";

const REFERENCES = `
import json, sys
fixtures, shared, path = sys.argv[1:]
sys.path.insert(0, fixtures)
import librosa
from reference import Arrays, call

arrays, cases = Arrays(path), []

def compare(name, options, inputs, rate=None):
    result = call(name, *[array for array, _ in inputs], *([rate] if rate else []), options=options)
    place = arrays.add(result)
    cases.append(dict(name=name, options=options, rate=rate, recording=recording,
                      inputs=[place for _, place in inputs], expected=place))
    return result, place

def load(rate, mono):
    y, rate = librosa.load(f"{shared}/recordings/{recording}.ogg", sr=rate, mono=mono, duration=32)
    return [(y, arrays.add(y))], rate

for recording in ["song", "jazz", "orchestra", "trumpet", "robin", "speech-1", "speech-2"]:
    # The short recordings keep their rate and their channels.
    audio = load(None, False) if recording in ["trumpet", "robin"] else load(22050, True)
    for name in ["chroma", "rms", "zeroCrossingRate", "spectralCentroid", "spectralBandwidth",
                 "spectralRolloff", "spectralFlatness", "fbank"]:
        compare(name, {}, *audio)
    compare("mel", {"db": True}, *audio)
    compare("mel", {"htk": True, "nMels": 64, "nFft": 1102, "padMode": "reflect"}, *audio)
    compare("stft", {"db": True, "hopLength": 2048}, *audio)
    spectrum, bands, cepstra = [compare(name, {}, *audio) for name in ["stft", "mel", "mfcc"]]
    compare("istft", {}, [spectrum])
    compare("powerToDb", {"ref": "max"}, [bands])
    compare("delta", {}, [cepstra])
    compare("delta", {"order": 2}, [cepstra])
    if recording in ["song", "trumpet"]:
        compare("phase", {}, [spectrum])
        compare("amplitudeToDb", {}, [spectrum])
        full = compare("magnitude", {}, [spectrum])
        steady = compare("nnFilter", {"width": 86}, [full])
        compare("softmask", {"power": 2}, [steady, full])

    speech = load(16000, True)
    compare("mel", {"nFft": 400, "hopLength": 160, "nMels": 80}, *speech)
    compare("whisper", {}, *speech)
    compare("whisper", {"nMels": 128}, *speech)
    compare("fbank", {"nMels": 80, "snipEdges": False}, *speech)
print(json.dumps(cases))
`;

interface Case {
  name: string;
  options: { db?: boolean };
  rate: number | null;
  recording: string;
  inputs: Place[];
  expected: Place;
}

/** A rolloff is the frequency of a bin, and where two bins almost tie, rounding picks one. */
function assertSameBins(actual: Floats, expected: Floats, binHz: number) {
  const steps = actual.data.map((hz, n) => Math.round(Math.abs(hz - expected.data[n]) / binHz));
  const moved = steps.filter((step) => step !== 0);
  assert(moved.every((step) => step === 1) && moved.length <= steps.length / 500, `${moved}`);
}

/**
 * Raises each band to 80 dB below the strongest of its frame. Much further down, Kaldi's logarithm
 * shows only the rounding noise of its own single-precision FFT.
 */
function aboveNoise({ dtype, shape, data }: Floats): Floats {
  const bands = shape.at(-1)!, raised = data.slice();
  for (let start = 0; start < data.length; start += bands) {
    const frame = data.subarray(start, start + bands);
    const floor = Math.max(...frame) - Math.log(1e8);
    raised.set(frame.map((level) => Math.max(level, floor)), start);
  }
  return { dtype, shape, data: raised };
}

/**
 * Rounding noise near 1e-7 of a frame's peak is 1e-3 of a bin 80 dB below it, or 0.01 dB. That
 * shows where the logarithm is taken of single bins; elsewhere the bound is 1e-4.
 */
const BOUNDS: Record<string, number> = { "stft in dB": 2e-4, spectralFlatness: 2e-4 };

Deno.test("features agree with librosa, transformers and Kaldi on recordings", async (t) => {
  using dir = tempDir();
  const path = `${dir.path}/arrays.f32`;
  const fixtures = fileURLToPath(new URL("../fixtures/features", import.meta.url));
  const cases: Case[] = await python(REFERENCES, fixtures, SHARED, path);
  const bytes = await Deno.readFile(path);

  for (const [title, group] of Map.groupBy(cases, (c) => c.name + (c.options.db ? " in dB" : ""))) {
    await t.step(title, async () => {
      let largest = 0;
      for (const { name, options, rate, recording, ...places } of group) {
        const inputs = places.inputs.map((place) => tensorAt(bytes, place));
        const expected = tensorAt(bytes, places.expected);
        const actual = rate === null
          ? await applied(name, inputs, options)
          : await extract(audioOf(inputs[0], rate), featureOf(name, options));
        const error = name === "fbank"
          ? errorOfPeak(aboveNoise(actual), aboveNoise(expected))
          : errorOfPeak(actual, expected);
        largest = Math.max(largest, error);
        const which = `${recording} with ${JSON.stringify(options)}`;
        if (name === "spectralRolloff") assertSameBins(actual, expected, rate! / 2048);
        else assert(error <= (BOUNDS[title] ?? 1e-4), `${which}: ${error}`);
      }
      console.log(`${title}: ${largest.toExponential(1)} of the peak`);
    });
  }
});

import assert from "node:assert/strict";
import { Audio, resample } from "../../mod.ts";
import { one, onlyOk } from "../pipelines.ts";
import { tempDir } from "../support.ts";
import { python } from "./peers.ts";

Deno.test("the resampler's gain is that of soxr HQ, between all the usual rates", async () => {
  using dir = tempDir();
  const rates = [8000, 16000, 22050, 24000, 32000, 44100, 48000, 96000];
  for (const [from, to] of rates.flatMap((from) => rates.map((to) => [from, to]))) {
    const impulse = Audio.from(new Float32Array(from / 5).with(from / 10, 1), from);
    const [response] = await (await onlyOk(one(impulse).pipeThrough(resample(to)))).audio.collect();
    Deno.writeFileSync(`${dir.path}/${from}-${to}`, new Uint8Array(response.buffer));
  }
  const { passband, edge } = await python(
    `
import json, pathlib, sys, numpy as np, soxr
passband = edge = 0
for path in pathlib.Path(sys.argv[1]).iterdir():
    source, target = map(int, path.name.split("-"))
    impulse = np.zeros(source // 5, np.float32)
    impulse[source // 10] = 1
    difference = np.fromfile(path, np.float32) - soxr.resample(impulse, source, target, "HQ")
    error = abs(np.fft.rfft(difference)) * source / target
    passband = max(passband, error[: int(0.9 * min(source, target) / 10)].max())
    edge = max(edge, error.max())
print(json.dumps({"passband": float(passband), "edge": float(edge)}))`,
    dir.path,
  );
  console.log({ passband, edge });
  // A third of the 0.01 dB that soxr allows itself in its passband; and 1% where the gain falls.
  assert(passband < 4e-4 && edge < 1e-2, JSON.stringify({ passband, edge }));
});

"""librosa's vocal separation, once warm: vocals.py FILE PREFIX. It is compared with our stems at PREFIX."""
import json
import sys
import time

import librosa
import numpy as np


def separate(samples, rate):
    spectrum = librosa.stft(samples)
    full = abs(spectrum)
    width = int(librosa.time_to_frames(2, sr=rate))
    repeating = np.minimum(
        full,
        librosa.decompose.nn_filter(full, aggregate=np.median, metric="cosine", width=width, mode="distance"),
    )
    rest = full - repeating
    masks = librosa.util.softmask(repeating, 2 * rest, power=2), librosa.util.softmask(rest, 10 * repeating, power=2)
    return [librosa.istft(mask * spectrum, length=len(samples)) for mask in masks]


path, prefix = sys.argv[1:]
separate(*librosa.load(path, duration=5))
start = time.perf_counter()
stems = separate(*librosa.load(path))
seconds = time.perf_counter() - start

ratios = []
for name, theirs in zip(["background", "foreground"], stems):
    mine, _ = librosa.load(f"{prefix}-{name}.wav", sr=None)
    ratios.append(float(10 * np.log10((theirs**2).sum() / ((theirs - mine) ** 2).sum())))
print(json.dumps({"seconds": seconds, "snrDb": min(ratios)}))

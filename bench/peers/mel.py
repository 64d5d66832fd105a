"""The mel job in librosa, on a warmed pool of all cores: mel.py INPUT OUT OURS."""
import json
import multiprocessing
import os
import sys
import time
from pathlib import Path

started = time.perf_counter()
import librosa
import numpy as np

source, out, ours = map(Path, sys.argv[1:])
files = sorted(source.iterdir())


def work(path):
    samples, rate = librosa.load(path, sr=22050, mono=True)
    np.save(out / f"{path.stem}.mel.npy", librosa.feature.melspectrogram(y=samples, sr=rate))


def difference(path):
    theirs, mine = (np.load(folder / f"{path.stem}.mel.npy") for folder in (out, ours))
    assert theirs.shape == mine.shape, f"{path}: {theirs.shape} and {mine.shape}"
    return float(abs(theirs - mine).max() / theirs.max())


out.mkdir(exist_ok=True)
work(files[0])  # Imports and compiles, for the forked workers to inherit.
with multiprocessing.get_context("fork").Pool(os.cpu_count(), work, (files[0],)) as pool:
    pool.map(work, files[: os.cpu_count()], 1)
    warmed = time.perf_counter()
    pool.map(work, files, 1)
    ended = time.perf_counter()
print(json.dumps({"seconds": ended - warmed, "warmUp": warmed - started, "error": max(map(difference, files))}))

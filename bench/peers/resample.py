"""Prints the milliseconds that soxr takes, once warm: resample.py FROM TO FRAMES."""
import sys
import timeit

import numpy as np
import soxr

source, target, frames = map(int, sys.argv[1:])
samples = (np.arange(frames) % 100 / 100).astype(np.float32)
print(1000 * timeit.repeat(lambda: soxr.resample(samples, source, target, "HQ"), number=1, repeat=2)[1])

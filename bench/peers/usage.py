"""Runs a command, and prints its time, its peak memory and its output."""
import json
import resource
import subprocess
import sys
import time

start = time.perf_counter()
stdout = subprocess.run(sys.argv[1:], check=True, stdout=subprocess.PIPE, text=True).stdout
seconds = time.perf_counter() - start
unit = 1 if sys.platform == "darwin" else 1024
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * unit
print(json.dumps({"seconds": seconds, "peakMegabytes": peak / 1e6, "stdout": stdout}))

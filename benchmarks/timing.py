"""What the speed benchmarks share. Every timed call starts with an empty cache."""

import subprocess
import sys
import time
import tracemalloc

import numpy as np

import statsmodels_aging as aging
from benchmarks.studies import Table

RNG = np.random.default_rng(0)


def seconds(function, *args, repeats=3, **options):
    times = []
    for _ in range(repeats):
        aging.clear_cache()
        start = time.perf_counter()
        function(*args, **options)
        times.append(time.perf_counter() - start)
    return min(times)


def lives(n, censored=False):
    x, limit = RNG.exponential(size=(2, n))
    return (np.minimum(x, limit), x <= limit) if censored else (x,)


def row(work, ratio, yardstick):
    return [work, yardstick, f"{ratio:,.2f}" if ratio < 100 else f"{ratio:,.0f}"]


def ratios(*parts):
    rows = []
    for part in parts:
        for found in part():
            print(found, flush=True)
            rows.append(found)
    return Table(["work", "yardstick", "ratio"], rows)


def peak_bytes(function, *args, **options):
    aging.clear_cache()
    tracemalloc.start()
    function(*args, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def process_megabytes(code):
    """The peak resident size of a fresh process (Linux only), imports included."""
    code = f"""
import numpy as np, statsmodels_aging as aging
{code}
print(next(line for line in open("/proc/self/status") if "VmHWM" in line).split()[1])"""
    return int(subprocess.check_output([sys.executable, "-c", code]).split()[-1]) / 1000

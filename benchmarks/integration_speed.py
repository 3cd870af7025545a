"""Time and memory for 10^8 samples of x^2, beside the whole-array script that NumPy invites.

Each run has a process of its own, so that its peak memory can be read.
"""

import resource
import subprocess
import sys
import time

import numpy as np

import mcint
import prng

SAMPLES = 10**8
ROUNDS = 3


def square(x):
    return x[:, 0] ** 2


def whole_array():
    values = np.random.default_rng(1).random(SAMPLES) ** 2
    return values.mean(), values.std(ddof=1) / np.sqrt(SAMPLES)


def blocks(rng):
    estimate = mcint.integrate(square, [(0, 1)], SAMPLES, rng=rng)
    return estimate.value, estimate.stderr


RUNS = {
    "NumPy, whole arrays": whole_array,
    "mcint, default PCG64 (the same numbers)": lambda: blocks(1),
    "mcint, MT19937": lambda: blocks(prng.MT19937(1)),
}


def measure(name):
    start = time.process_time()
    value, stderr = RUNS[name]()
    seconds = time.process_time() - start
    assert abs(value - 1 / 3) < 5 * stderr
    unit = 1 if sys.platform == "darwin" else 1024
    print(seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6)


def main():
    results = {name: [] for name in RUNS}
    for _ in range(ROUNDS):
        for name, found in results.items():
            output = subprocess.check_output([sys.executable, __file__, name])
            found.append(tuple(map(float, output.split())))
    baseline, _ = min(results["NumPy, whole arrays"])
    print(f"| 10^8 samples of x^2 | CPU seconds, best of {ROUNDS} | speed | peak MB |")
    print("|---|--:|--:|--:|")
    for name, found in results.items():
        seconds, megabytes = min(found)
        print(f"| {name} | {seconds:.2f} | {baseline / seconds:.2f} | {megabytes:.0f} |")


if __name__ == "__main__":
    measure(sys.argv[1]) if sys.argv[1:] else main()

"""The speed of prng beside NumPy, randomgen and mkl_random, as Markdown tables.

The contenders of a table take turns, and each is given its best time.
"""

import argparse
import importlib.util
import os
import platform
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import randomgen

import prng
from prng._base import backends

BUFFER = 65_536
LARGE = 10**8

Job = Callable[[], object]

# class: its peer's name, the peer, and the ratio to reach
PEERS: dict[type[prng.BitGenerator], tuple[str, Callable[[int], Any], float | None]] = {
    prng.MT19937: ("NumPy", np.random.MT19937, 4),
    prng.MT19937_64: ("randomgen", randomgen.MT64, 4),
    prng.Philox4x32: ("randomgen", partial(randomgen.Philox, number=4, width=32), 4),
    prng.PCG32: ("randomgen", randomgen.PCG32, 2.5),
    prng.Philox4x64: ("NumPy", np.random.Philox, 2),
    prng.PCG64: ("NumPy", np.random.PCG64, 1.6),
    prng.PCG64DXSM: ("NumPy", np.random.PCG64DXSM, 1.6),
    prng.Lehmer128: (
        "randomgen",
        partial(randomgen.LCG128Mix, multiplier=prng.Lehmer128.multiplier, output="upper"),
        None,
    ),
}
NO_PEER = ("NumPy's PCG64", np.random.PCG64, None)


def best_times(jobs: Sequence[Job], seconds: float, repeats: int = 3) -> list[float]:
    """Each job's shortest time. A turn is a few calls, so that caches and clocks settle."""
    best = [float("inf")] * len(jobs)
    deadline = time.perf_counter() + seconds
    while time.perf_counter() < deadline:
        for i, job in enumerate(jobs):
            for _ in range(repeats):
                start = time.perf_counter()
                job()
                best[i] = min(best[i], time.perf_counter() - start)
    return best


def on_backend(name: str, cls: type[prng.BitGenerator]) -> prng.BitGenerator:
    usual = prng.backend()
    os.environ["PRNG_BACKEND"] = name
    generator = cls(1)
    os.environ["PRNG_BACKEND"] = usual
    return generator


def start_table(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    row(*columns)
    print("|" + "---|" * len(columns))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def ns(seconds: float, count: int = BUFFER) -> str:
    return f"{seconds / count * 1e9:.2f}"


def ratio(theirs: float, ours: float, target: float | None = None) -> str:
    short = target is not None and theirs / ours < target
    return f"{theirs / ours:.2f}" + " (short)" * short


def fills(seconds: float) -> None:
    out = np.empty(BUFFER)
    others = [name for name in backends() if name != prng.backend()]
    columns = ["generator", "ns", "peer", "peer's ns", "ratio", "target"]
    start_table(
        f"Doubles into a buffer of {BUFFER:,}",
        *columns,
        *(f"ratio on {name}" for name in others),
        "through `Generator`",
    )

    def compare(label: str, cls: Any, method: str, peer: tuple[str, Any, float | None]) -> None:
        peer_name, make_peer, target = peer
        numpy_method = "standard_normal" if method == "normal" else method
        draws = [
            getattr(np.random.Generator(make_peer(1)), numpy_method),
            getattr(np.random.Generator(cls(1)), numpy_method),
            *(getattr(on_backend(name, cls), method) for name in [prng.backend(), *others]),
        ]
        theirs, wrapped, ours, *slower = best_times([partial(f, out=out) for f in draws], seconds)
        row(
            *(label, ns(ours), peer_name, ns(theirs), ratio(theirs, ours, target), target or ""),
            *(ratio(theirs, other) for other in slower),
            ratio(theirs, wrapped, 1 if cls in PEERS and method == "random" else None),
        )

    for cls in dict.fromkeys([*PEERS, *map(prng.get, prng.names())]):
        compare(cls.__name__, cls, "random", PEERS.get(cls, NO_PEER))
    compare("`normal` on MT19937", prng.MT19937, "normal", ("NumPy", np.random.MT19937, 3))
    limit = min(best_times([partial(out.fill, 0.5), partial(out.view(np.uint8).fill, 1)], seconds))
    row("memory fill, the limit", ns(limit), *[""] * (len(columns) + len(others) - 1))


def against_mkl(seconds: float) -> None:
    if importlib.util.find_spec("mkl_random") is None:
        print("\nmkl_random is not installed, so it is left out.")
        return
    import mkl_random

    title = f"A new array of {BUFFER:,} doubles, beside mkl_random {mkl_random.__version__}"
    start_table(title, "generator", "words a double", "ns", "MKL's, one word", "its ns", "ratio")
    contests: list[tuple[str, prng.BitGenerator, str]] = [
        ("MT19937", prng.MT19937(1), "MT19937"),
        ("MT19937 as in R", prng.compat.r(1), "MT19937"),
        ("Philox4x32", prng.Philox4x32(1), "PHILOX4X32X10"),
        ("MinStd", prng.MinStd(1), "MCG31"),
    ]
    for label, generator, name in contests:
        peer = mkl_random.MKLRandomState(1, brng=name)
        jobs = [partial(generator.random, BUFFER), partial(peer.random_sample, BUFFER)]
        ours, theirs = best_times(jobs, seconds)
        row(label, generator.words_per_double, ns(ours), name, ns(theirs), ratio(theirs, ours, 1))

    start_table(f"A new array of {BUFFER:,} 32-bit words", "generator", "ns", "MKL's ns", "ratio")
    for cls, name in ((prng.MT19937, "MT19937"), (prng.Philox4x32, "PHILOX4X32X10")):
        peer = mkl_random.MKLRandomState(1, brng=name)
        jobs = [partial(cls(1).words, BUFFER), partial(peer.bytes, 4 * BUFFER)]
        ours, theirs = best_times(jobs, seconds)
        row(cls.__name__, ns(ours), ns(theirs), ratio(theirs, ours))


def threads(seconds: float) -> None:
    out, generator = np.ones(LARGE), prng.Philox4x64(1)
    jobs = [partial(generator.random, out=out, threads=count) for count in (1, 2)]
    one, two, limit = best_times([*jobs, partial(out.fill, 0.5)], 4 * seconds, repeats=1)
    columns = ("ns, 1 thread", "ns, 2 threads", "ratio", "target", "ns, memory fill on 1 thread")
    start_table("10^8 doubles of Philox4x64", *columns)
    row(ns(one, LARGE), ns(two, LARGE), ratio(one, two, 1.7), 1.7, ns(limit, LARGE))


def jumps(seconds: float) -> None:
    start_table(
        "The slowest `advance` of several distances, beside NumPy's `MT19937.jumped()`",
        *("generator", "ms", "NumPy's ms", "ratio", "target"),
    )
    distances = [300_000, 600_000, 10**9, 0x9E3779B97F4A7C15, 2**64 - 1]
    for cls in (prng.MT19937, prng.MT19937_64):
        jobs = [partial(cls(1).advance, distance) for distance in distances]
        theirs, *ours = best_times([np.random.MT19937(1).jumped, *jobs], seconds)
        slowest = max(ours)
        row(
            cls.__name__,
            f"{slowest * 1e3:.2f}",
            f"{theirs * 1e3:.2f}",
            ratio(theirs, slowest, 1),
            1,
        )


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    return models[0] if models else platform.machine()


def main() -> None:
    parts = {part.__name__: part for part in (fills, against_mkl, threads, jumps)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=list(parts), help="print one table")
    parser.add_argument("--seconds", type=float, default=1.5, help="time for a row")
    options = parser.parse_args()
    print(
        f"Back end {prng.backend()}; {processor()}, {os.cpu_count()} cores; "
        f"NumPy {np.__version__}, randomgen {randomgen.__version__}."
    )
    for name, part in parts.items():
        if options.only in (None, name):
            part(options.seconds)


if __name__ == "__main__":
    main()

"""CPU time of the exact spectral test for one multiplier, beside fpylll if it is installed."""

import random
import time
from collections.abc import Callable

from stattests import spectral

try:
    import fpylll
except ImportError:
    fpylll = None

Method = Callable[[int, int, int], list[int]]
CASES = [(32, 8, 100), (64, 8, 100), (128, 8, 100), (64, 32, 3)]  # bits, top dimension, multipliers
ROUNDS = 5


def ours(a: int, m: int, top: int) -> list[int]:
    return [row.nu2 for row in spectral(a, m, dims=range(2, top + 1))]


def peer(a: int, m: int, top: int) -> list[int]:
    """LLL, then unpruned enumeration in doubles, growing the reduced basis as we do."""
    lengths = []
    basis = fpylll.IntegerMatrix.from_matrix([[m]])
    for dim in range(2, top + 1):
        basis.resize(dim, dim)
        basis[dim - 1, dim - 2], basis[dim - 1, dim - 1] = -a, 1
        gso = fpylll.GSO.Mat(fpylll.LLL.reduction(basis))
        gso.update_gso()
        found = fpylll.Enumeration(gso).enumerate(0, dim, gso.get_r(0, 0) * 1.0001, 0)
        vector = basis.multiply_left([round(x) for x in found[0][1]])
        lengths.append(sum(h * h for h in vector))
    return lengths


def main() -> None:
    methods: list[Method] = [ours, peer] if fpylll else [ours]
    rng = random.Random(0)
    print("| modulus | dimensions | prnglab (ms) | fpylll (ms) | fpylll / prnglab |")
    print("|---|---|---|---|---|")
    for bits, top, count in CASES:
        multipliers = [rng.getrandbits(bits - 3) * 8 + 5 for _ in range(count)]
        best = dict.fromkeys(methods, float("inf"))
        for _ in range(ROUNDS):
            answers = []
            for method in methods:
                start = time.process_time()
                answers.append([method(a, 2**bits, top) for a in multipliers])
                best[method] = min(best[method], (time.process_time() - start) / count * 1e3)
            assert answers[0] == answers[-1], "the two methods disagree"
        beside = (
            f"{best[peer]:.2f} | {best[peer] / best[ours]:.2f}" if fpylll else "not installed |"
        )
        print(f"| 2^{bits} | 2 to {top} | {best[ours]:.2f} | {beside} |")


if __name__ == "__main__":
    main()

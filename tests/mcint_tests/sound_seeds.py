"""The whole study on the sound generators, seed after seed. `make bias-seeds` runs this."""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import mcint

SOUND = ["pcg64dxsm", "philox4x32", "philox4x64"]
SEEDS = range(1, 21)


def main():
    rows = []
    with ThreadPoolExecutor(2) as executor:
        for seed in SEEDS:
            rows += mcint.bias_study(sys.argv[1:] or SOUND, seed=seed, executor=executor).rows
    print("| problem | cells | biased | narrow | mean z | spread of z | largest z | coverage |")
    print(f"|---|{'--:|' * 7}")
    for problem in dict.fromkeys(row.problem for row in rows):
        cells = [row for row in rows if row.problem == problem]
        z = np.array([cell.z for cell in cells])
        print(
            f"| {problem} | {len(cells)} | {sum(cell.verdict == 'biased' for cell in cells)} "
            f"| {sum(cell.narrow for cell in cells)} | {z.mean():+.2f} | {z.std():.2f} "
            f"| {abs(z).max():.1f} | {np.mean([cell.coverage for cell in cells]):.1%} |"
        )
    if any(row.verdict == "biased" for row in rows):
        sys.exit("a sound generator was called biased")


if __name__ == "__main__":
    main()

"""How R's `set.seed` turns one integer into a state."""

from ._fields import integer


def r_seed_words(seed: int, count: int, below: int = 2**32) -> list[int]:
    """`count` outputs of x -> 69069 x + 1, after 50 that are dropped; only those under `below`."""
    x = integer(seed, "seed", 1 - 2**31, 2**31)
    for _ in range(50):
        x = (69069 * x + 1) % 2**32
    words: list[int] = []
    while len(words) < count:
        x = (69069 * x + 1) % 2**32
        if x < below:
            words.append(x)
    return words

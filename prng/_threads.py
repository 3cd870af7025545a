"""One array filled by several threads, each from a copy of the generator moved to its part."""

import threading
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

if TYPE_CHECKING:
    from ._base import BitGenerator

_SMALLEST_PART = 2**16
_MOST_THREADS = 256
_VALUES_BETWEEN_CHECKS = 2**20


def fill(generator: "BitGenerator", kind: int, values: NDArray[Any], threads: int) -> None:
    """Fill the flat array `values` as one thread would. The caller holds the lock."""
    threads = min(threads, values.size // _SMALLEST_PART, _MOST_THREADS)
    if threads < 2:
        generator._fill(kind, values)
        return
    from concurrent.futures import ThreadPoolExecutor

    if generator._must_draw_half_first(kind):
        generator._fill(kind, values[:1])
        values = values[1:]
    length = values.size // (2 * threads) * 2  # even, so that no part starts inside a word
    copies = [generator._copy() for _ in range(threads)]
    interrupted = threading.Event()

    def fill_part(index: int) -> None:
        start = index * length
        part = values[start:] if index == threads - 1 else values[start : start + length]
        copies[index].advance(generator._words_for(kind, start))
        for at in range(0, part.size, _VALUES_BETWEEN_CHECKS):
            if not interrupted.is_set():
                copies[index]._fill(kind, part[at : at + _VALUES_BETWEEN_CHECKS])

    with ThreadPoolExecutor(threads - 1) as pool:
        try:
            others = [pool.submit(fill_part, index) for index in range(1, threads)]
            fill_part(0)
            for other in others:
                other.result()
        finally:
            interrupted.set()
    generator.state = copies[-1].state

"""What the command must arrange before NumPy loads. A program that imports us is left alone."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePath


def _is_the_command() -> bool:
    """Whether Python was asked for `-m stattests`, or for the script of that name."""
    place = len(sys.orig_argv) - len(sys.argv)
    return 0 < place < len(sys.orig_argv) and PurePath(sys.orig_argv[place]).stem == "stattests"


@contextmanager
def importing() -> Iterator[None]:
    if not _is_the_command():
        yield
        return
    # Each idle thread of BLAS would spin for a tenth of a second, and there is one for every core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()  # modules are never garbage, so no later collection need visit them
        gc.enable()

"""Small valid inputs, for mutation."""

import gzip
import io
from pathlib import Path

import numpy as np

from .support import lines, rng

REAL_FILES = Path(__file__).parents[1] / "data" / "inputs"


def seed_inputs():
    floats, file = rng().random(30), io.BytesIO()
    np.save(file, floats.reshape(-1, 3))
    real = [
        path.read_bytes()[:400] for path in sorted(REAL_FILES.iterdir()) if path.suffix != ".md"
    ]
    return [
        *real,
        real[-1].decode().encode("utf-16"),
        gzip.compress(real[0], mtime=0),
        file.getvalue(),
        floats.tobytes(),
        lines(floats, "%g"),
        lines(rng().integers(2**32, size=30), "%#x"),
        rng().bytes(90).hex("\n", 30).encode(),
        b"# bits\n" + b"0110100\n" * 9,
        b"Title\r\n\r\nx\ty\r\n" + b"1\t6\r\n3\t2 # note\r\n" * 9,
    ]

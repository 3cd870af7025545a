"""Joins parallel streams into one source, a value from each in turn."""

from collections.abc import Generator
from contextlib import ExitStack, closing

import numpy as np

from stattests.blocks import Reader
from stattests.errors import InputError
from stattests.sources.source import Source, Values

CHUNK_VALUES = 2**18  # in all the streams together


def interleave(sources: list[Source]) -> Source:
    """Streams of different widths are compared on the high bits that they all have."""
    sizes = {source.size for source in sources}
    narrowest = min(sources, key=lambda source: source.size)
    if len(sizes) > 1 and any(size.bit_count() > 1 for size in sizes):
        other = max(sources, key=lambda source: source.size)
        raise InputError(
            f"the streams must share a range, but {narrowest.name} has {narrowest.size:,} possible "
            f"values and {other.name} has {other.size:,}; give the range"
        )
    bits = (narrowest.size - 1).bit_length()
    notes = [f"Streams are compared on their high {bits} bits."] if len(sizes) > 1 else []

    def rows() -> Generator[Values, None, None]:
        columns = [Reader(source.blocks) for source in sources]
        height = max(64, CHUNK_VALUES // len(sources))
        with ExitStack() as stack:
            stack.callback(lambda: notes.extend(dict.fromkeys(n for s in sources for n in s.notes)))
            for source in sources:
                stack.enter_context(closing(source.blocks))
            while True:
                parts = [column.take(height) for column in columns]
                shortest = min(map(len, parts))
                table = np.empty((shortest, len(parts)), np.min_scalar_type(narrowest.size - 1))
                for stream, (source, part) in enumerate(zip(sources, parts, strict=True)):
                    table[:, stream] = part[:shortest] >> (source.size - 1).bit_length() - bits
                if shortest < max(map(len, parts)):
                    notes.append("The streams differ in length; reading stopped with the shortest.")
                yield table.ravel()
                if shortest < height:
                    return

    names = list(dict.fromkeys(source.name for source in sources))
    listed = ", ".join(names[:3]) + (", ..." if len(names) > 3 else "")
    return Source(
        f"{len(sources):,} streams ({listed})",
        narrowest.size,
        rows(),
        narrowest.value_bytes,
        narrowest.reading,
        narrowest.low,
        notes=notes,
        info={"kind": "streams", "seeds": [source.info.get("seed") for source in sources]},
    )

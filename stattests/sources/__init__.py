"""Generators, files and pipes become blocks of values with a declared range."""

from stattests.sources.opening import open_source
from stattests.sources.options import FORMATS
from stattests.sources.source import Source

__all__ = ["FORMATS", "Source", "open_source"]

"""A battery that says whether a stream of random numbers is sound, and why not."""

from stattests.errors import InputError
from stattests.lattice.search import search_multipliers
from stattests.lattice.spectrum import spectral
from stattests.results import Report, Result

__all__ = ["InputError", "Report", "Result", "search_multipliers", "spectral"]

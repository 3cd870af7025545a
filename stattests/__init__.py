"""A battery that says whether a stream of random numbers is sound, and why not."""

from stattests.cli import startup as _startup

with _startup.importing():
    from prng import __version__ as __version__
    from stattests.asserting import assert_random
    from stattests.battery import run, run_streams
    from stattests.errors import InputError
    from stattests.lattice.search import search_multipliers
    from stattests.lattice.spectrum import spectral
    from stattests.results import Report, Result

__all__ = [
    "InputError",
    "Report",
    "Result",
    "assert_random",
    "run",
    "run_streams",
    "search_multipliers",
    "spectral",
]

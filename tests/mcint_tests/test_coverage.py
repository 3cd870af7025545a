import pytest
from scipy import stats

from tests.mcint_tests import coverage

COSTLY = {"Importance", "Sobol", "multilevel", "splitting"}


@pytest.mark.parametrize("name", coverage.CASES)
def test_intervals_cover_at_their_stated_rate(name):
    """A right interval fails with probability 1e-4. `make coverage` is the sharper check."""
    seeds = 10 if name in COSTLY else 100
    assert stats.binomtest(coverage.covered(name, seeds), seeds, 0.95).pvalue > 1e-4

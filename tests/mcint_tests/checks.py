def assert_close(estimate, exact):
    """Fails a right estimate with probability 1e-5."""
    low, high = estimate.interval(1 - 1e-5)
    assert low.real <= exact.real <= high.real, f"{estimate} misses {exact}"
    assert low.imag <= exact.imag <= high.imag, f"{estimate} misses {exact}"


def warns(estimate, words):
    return any(words in warning for warning in estimate.warnings)

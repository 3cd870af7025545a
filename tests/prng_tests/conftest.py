import pytest

from prng._base import backends


@pytest.fixture(params=backends())
def backend(request, monkeypatch):
    """Runs a test once for each instruction set that this machine has."""
    monkeypatch.setenv("PRNG_BACKEND", request.param)
    return request.param

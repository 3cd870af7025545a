import pytest

import stattests
from stattests.cli.commands import main


@pytest.fixture(scope="session")
def randu():
    return stattests.run("randu", seed=1, max_bytes=2**14, tests=["lattice", "serial_correlation"])


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command line in an empty folder; gives its status, output and error output."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        status = main(words[0].split() if len(words) == 1 else words)
        return status, *capsys.readouterr()

    return run

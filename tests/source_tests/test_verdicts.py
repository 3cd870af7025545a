"""Each form through the battery: sound data passes, and RANDU fails. The level is 1e-6 a run."""

import gzip
import io

import numpy as np
import pytest
from scipy.special import ndtri

import prng
from stattests.battery import run

from .seeds import REAL_FILES
from .support import lines, randu, read, rng, sound, workbook

# The search for a lattice is quick only where there is one, so sound data mostly goes without.
TESTS = {"pass": ["chi_squared", "serial_correlation", "bit_frequency"], "fail": ["lattice"]}


def saved(save, array, **options):
    file = io.BytesIO()
    save(file, array, **options)
    return file.getvalue()


def triples(k):
    """Rows of six decimals, with two values missing between one row and the next."""
    return np.round(k.reshape(-1, 5)[:, :3] / 2**31, 6)


def csv(k, row, header=""):
    return header + "".join(row.format(*cells, n=n) for n, cells in enumerate(triples(k), 1))


def raw(dtype, shift):
    return lambda k: (k >> shift).astype(dtype).tobytes()


FORMS = {
    "u8": (raw("u1", 23), {"format": "u8"}),
    "u16be": (raw(">u2", 15), {"format": "u16be"}),
    "u32": (raw("<u4", 0), {"bits": 31}),
    "u64be": (raw(">u8", 0), {"format": "u64be", "bits": 31}),
    "f32": (lambda k: (k / 2**31).astype("<f4").tobytes(), {}),
    "f64be": (lambda k: (k / 2**31).astype(">f8").tobytes(), {}),
    "npy": (lambda k: saved(np.save, k), {}),
    "gzip": (lambda k: gzip.compress(lines(k)), {}),
    "15 bits": (lambda k: lines(k >> 16), {}),
    "signed": (lambda k: lines(k - 2**30), {}),
    "hex": (lambda k: lines(k, "%08x"), {}),
    "0x": (lambda k: lines(k, "%#x"), {}),
    "bits": (lambda k: "".join(f"{word:031b}" for word in k).encode(), {}),
    "dieharder": (lambda k: b"type: d\ncount: 1500\nnumbit: 32\n" + lines(k), {}),
    "six decimals": (lambda k: lines(k / 2**31, "%f"), {}),
    "%g": (lambda k: lines(k / 2**31, "%g"), {}),
    "15 digits": (lambda k: lines(k / (2**31 - 1), "%.15g"), {}),
    "savetxt": (lambda k: saved(np.savetxt, (k / 2**31).reshape(-1, 3)), {}),
    "csv": (lambda k: csv(k, '"{n}",{},{},{}\n', 'Title\n\n"","x","y","z"\n').encode(), {}),
    "semicolons": (lambda k: csv(k, "{};{};{}\r\n").replace(".", ",").encode("utf-8-sig"), {}),
    "utf-16": (lambda k: csv(k, "{}\t{}\t{}\r\n", "x\ty\tz\r\n").encode("utf-16"), {}),
    "xlsx": (lambda k: workbook([["x", "y", "z"], *triples(k).tolist()]), {}),
    "interval": (lambda k: lines(k / 2**30 - 1, "%f"), {}),
    "normal": (lambda k: lines(ndtri(k / 2**31), "%f"), {"cdf": "norm"}),
}


@pytest.mark.parametrize("name", FORMS)
@pytest.mark.parametrize(("stream", "verdict"), [(sound, "pass"), (randu, "fail")])
def test_form(name, stream, verdict):
    write, options = FORMS[name]
    assert run(write(stream(1500)), tests=TESTS[verdict], **options).verdict == verdict


@pytest.mark.parametrize(("six", "verdict"), [(1 / 6, "pass"), (0.21, "fail"), (1, "fail")])
def test_dice(six, verdict):
    rolls = 1 + rng().choice(6, 10_000, p=[(1 - six) / 5] * 5 + [six])
    assert run(lines(rolls), tests=["chi_squared"]).verdict == verdict


@pytest.mark.parametrize(
    ("name", "size", "expected", "verdict"),
    [
        ("r_write.csv", 2**32, lambda: prng.compat.r(1).random(600) * 2**32, "pass"),
        ("r_write_csv2.csv", 2**32, lambda: prng.compat.r(1).random(120) * 2**32, None),
        ("dieharder_mt19937.txt", 2**32, None, "pass"),
        ("dieharder_randu.txt", 2**31, None, "fail"),
        ("glibc_rand.txt", 2**31, None, "fail"),
        ("java_next_long.txt", 2**64, None, "fail"),
    ],
)
def test_files_from_real_programs(name, size, expected, verdict):
    path = REAL_FILES / name
    source, values = read(path)
    assert source.size == size
    if expected:
        assert np.array_equal(values, expected())
    else:
        written = [line for line in path.read_text().splitlines() if line[0] in " -0123456789"]
        assert [value + source.low for value in values.tolist()] == list(map(int, written))
    if verdict:
        assert run(path, tests=["chi_squared", "lattice"]).verdict == verdict

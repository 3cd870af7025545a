"""Raw files, pipes, .npy and compression."""

import bz2
import gzip
import io
import lzma
import pickle
import sys

import numpy as np
import pytest

from stattests.errors import InputError
from stattests.sources import FORMATS, open_source

from .support import integers, lines, read, rng

BYTES = rng().bytes(40_000)


class Trickle(io.RawIOBase):
    """A pipe that gives few bytes a call, cannot seek, and counts."""

    def __init__(self, data, most=7):
        self.file, self.most = io.BytesIO(data), most

    def read(self, count):
        return self.file.read(min(count, self.most))


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


@pytest.mark.parametrize("format", [name for name in FORMATS if name[0] == "u"])
def test_words(format):
    width = int(format[1:].rstrip("lbe")) // 8
    order = "big" if format.endswith("be") else "little"
    source, values = read(Trickle(BYTES[:4000]), format=format)
    starts = range(0, 4000, width)
    assert values.tolist() == [int.from_bytes(BYTES[at : at + width], order) for at in starts]
    assert (source.size, source.value_bytes, source.raw_words) == (256**width, width, True)


@pytest.mark.parametrize("format", ["f32", "f64", "f32be", "f64be"])
@pytest.mark.parametrize("declared", [False, True])
def test_floats(format, declared):
    dtype, bits = (np.float32, 24) if "32" in format else (np.float64, 53)
    floats = rng().random(3000, dtype)
    data = (floats.byteswap() if "be" in format else floats).tobytes()
    source, values = read(data, format=format if declared else None)
    assert (source.size, source.info["format"]) == (2**bits, format)
    assert np.array_equal(values, floats * 2**bits)


def test_raw_normals_are_not_taken_for_words():
    with pytest.raises(InputError, match="--cdf norm"):
        read(rng().standard_normal(500).tobytes())


def test_the_default_is_stated_and_left_over_bytes_are_reported(tmp_path):
    path = tmp_path / "words"
    path.write_bytes(BYTES + b"abc")
    source, values = read(path)
    assert values.astype("<u4").tobytes() == BYTES
    assert "32-bit little-endian words (the default" in source.reading
    assert "3 bytes left over" in source.notes[0]


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(BYTES)))
    source, values = read("-")
    assert (source.name, values.astype("<u4").tobytes()) == ("standard input", BYTES)


def test_opening_a_pipe_waits_for_one_kibibyte_only():
    pipe = Trickle(BYTES, 1 << 20)
    open_source(pipe).blocks.close()
    assert pipe.file.tell() == 1024


def test_closing_an_unread_source_closes_its_file(tmp_path, monkeypatch):
    file = io.BytesIO(BYTES)
    monkeypatch.setattr("builtins.open", lambda *_, **__: file)
    source = open_source(tmp_path / "words")
    assert not file.closed
    source.blocks.close()
    assert file.closed


@pytest.mark.parametrize("start", [b"\x1f\x8b\x08", b"BZh", b"\xff\xfe", b"\xef\xbb\xbf", b"12\n"])
def test_words_that_start_like_another_format(start):
    data = start + BYTES[len(start) :]
    assert read(data)[1].astype("<u4").tobytes() == data


@pytest.mark.parametrize("word", [bytes(4), b"\xff" * 4, b"UUUU", b"word"])
def test_a_stuck_word_is_data(word):
    source, values = read(word * 1024)
    assert (source.size, values.size, np.unique(values).size) == (2**32, 1024, 1)


@pytest.mark.parametrize("top", [0, 2**31])
def test_bits_leaves_out_stuck_bits_and_no_others(top):
    words = np.frombuffer(BYTES, "<u4") >> 1
    assert read((words | top).tobytes())[0].size == 2**32
    source, values = read((words | top).tobytes(), bits=31)
    assert (source.size, source.raw_words) == (2**31, False)
    assert np.array_equal(values, words)
    with pytest.raises(InputError, match=r"word \d: \d+ does not fit in 31 bits"):
        read(BYTES, bits=31)


def test_a_range_for_raw_words():
    assert integers(bytes([1, 6, 3]), format="u8", range="1..6") == [1, 6, 3]
    with pytest.raises(InputError, match=r"word 3: 7 is outside the range 1\.\.6"):
        read(bytes([1, 6, 7]), format="u8", range=(1, 6))


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
@pytest.mark.parametrize("data", [BYTES, lines(range(500)), npy(np.arange(500))], ids=len)
def test_compression_changes_nothing(module, data):
    packed = module.compress(data[:100]) + module.compress(data[100:])
    assert integers(Trickle(packed, 999)) == integers(data)
    with pytest.raises(InputError, match="reading failed"):
        read(packed[:-30])


@pytest.mark.parametrize("dtype", ["<i2", ">i4", "<i8", ">f8", "u1"])
@pytest.mark.parametrize("order", ["C", "F"])
def test_npy(dtype, order):
    table = rng().integers(100, size=(400, 3)).astype(dtype, order=order)
    source, values = read(Trickle(npy(table), 999))
    assert (source.size, source.row_width) == (100, 3)
    assert np.array_equal(values, table.ravel())
    assert integers(npy(table), column=3) == table[:, 2].tolist()
    with pytest.raises(InputError, match="ends before the 1,200 values"):
        read(npy(table)[:-1])


def test_npy_is_never_unpickled(tmp_path):
    class Marker:
        def __reduce__(self):
            return (tmp_path / "unpickled").touch, ()

    with pytest.raises(InputError, match="Python objects"):
        read(npy(np.array([Marker()])))
    assert not (tmp_path / "unpickled").exists()


def test_bytes_after_an_array_are_reported():
    assert "left over" in read(npy(np.arange(9)) * 2)[0].notes[-1]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (b"", {}, "it is empty"),
        (gzip.compress(b""), {}, "it is empty"),
        (b"\0\1", {}, "2 bytes do not make a 32-bit word"),
        (npy(np.zeros((0, 3))), {}, "no values"),
        (npy(np.zeros(3))[:20], {}, "header is damaged"),
        (BYTES, {"format": "npy"}, "not a .npy file"),
        (BYTES, {"format": "xlsx"}, "not a readable .xlsx"),
        (BYTES, {"format": "f64"}, r"value \d+: "),
        (pickle.dumps(list(range(99)), 4), {}, "it is a pickle"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files(data, options, message):
    with pytest.raises(InputError, match=message):
        read(data, **options)


def test_missing_files_and_folders(tmp_path):
    with pytest.raises(InputError, match="absent: cannot open it: No such file"):
        open_source(tmp_path / "absent")
    with pytest.raises(InputError, match="Is a directory"):
        open_source(str(tmp_path))

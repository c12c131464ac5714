"""Arrays that NumPy and MATLAB saved, from a file or from standard input."""

import io
import pickle
import struct
import sys
import tracemalloc
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import gr_pcm
from gr_pcm.modulation.constellation import constellation_points

QPSK = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
MASK = np.array([[1, 1, 1, 0], [1, 0, 0, 0]], bool)


def saved(save, *arrays, **options):
    file = io.BytesIO()
    save(file, *arrays, **options)
    return file.getvalue()


def mat(compress=False, **variables):
    return saved(scipy.io.savemat, variables, do_compression=compress)


def zipped(name, content):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return file.getvalue()


FORMATS = {
    "npy": lambda array: saved(np.save, array),
    "npy by columns": lambda array: saved(np.save, np.asfortranarray(array)),
    "npz": lambda array: saved(np.savez_compressed, array, n=4, note="text"),
    "mat 6": lambda array: mat(x=array),
    "mat 7": lambda array: mat(compress=True, n=4, x=array, note="text", more={"a": [1, 2]}),
}


@pytest.fixture
def file(tmp_path):
    def write(content):
        (tmp_path / "given").write_bytes(content)
        return tmp_path / "given"

    return write


@pytest.mark.parametrize("save", FORMATS.values(), ids=FORMATS)
def test_points_and_frozen_sets(file, save):
    for array in QPSK, QPSK.astype(np.complex64)[:, None], np.c_[QPSK.real, QPSK.imag]:
        assert gr_pcm.load_points(file(save(array))).tolist() == QPSK.tolist()
    assert gr_pcm.load_points(file(save(np.array([-1, 1], ">i2")))).tolist() == [-1, 1]
    for array in MASK, np.flatnonzero(MASK), np.flatnonzero(~MASK) + 1.0:
        assert np.array_equal(gr_pcm.load_frozen(file(save(array)), 4, 4, m=2), MASK)


HUGE_NPY = saved(
    np.lib.format.write_array_header_1_0,
    {"descr": "<f8", "fortran_order": False, "shape": (1 << 30,)},
)
REFUSALS = {
    "Pickled objects": saved(np.save, np.array([1, None])),
    "not a text file": pickle.dumps(QPSK),
    "structs": mat(code={"points": QPSK}),
    "sparse": mat(x=scipy.sparse.csc_matrix(MASK)),
    r"several variables \(a, b\)": mat(a=QPSK, b=QPSK),
    r"several variables \(c, d\)": saved(np.savez, c=QPSK, d=QPSK),
    "format 7.3.*-v7": b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM" + bytes(400),
    "workbook": zipped("xl/workbook.xml", b""),
    "1,073,741,824 numbers": HUGE_NPY,
    "has 0 numbers": saved(np.save, np.zeros(0)),
    r"shape \(2, 2, 2\)": saved(np.save, np.arange(8).reshape(2, 2, 2)),
    "row 3: the point 1 repeats row 1": mat(x=[1, 2, 1, 3]),
    "npy file that is damaged or cut off": saved(np.save, QPSK)[:-1],
    "npz file that is damaged or cut off": saved(np.savez, QPSK)[:-30],
    "mat file that is damaged or cut off": mat(compress=True, x=QPSK)[:-2],
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_a_refusal_names_the_cause(file, cause):
    with pytest.raises(ValueError, match=f"given: .*{cause}"):
        gr_pcm.load_points(file(REFUSALS[cause]))


def test_a_packed_file_is_not_unpacked_past_the_limit(file, monkeypatch):
    monkeypatch.setattr("gr_pcm.formats.array_file._MAX_UNPACKED_BYTES", 1 << 20)
    zeros = bytes(8 << 20)
    packed = zlib.compress(zeros)
    for content in zipped("x.npy", zeros), mat() + struct.pack("II", 15, len(packed)) + packed:
        tracemalloc.start()
        with pytest.raises(ValueError, match="unpacks to more than 1 MiB"):
            gr_pcm.load_points(file(content))
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert peak < len(zeros) / 2


def test_no_damaged_tag_reaches_scipy_which_would_crash(file):
    content = mat(x=QPSK)
    real_tag = content.index(struct.pack("II", 9, 32))
    for tag in (0, 32), (8, 32), (14, 32), (200, 32), (9, 1 << 31):
        damaged = content[:real_tag] + struct.pack("II", *tag) + content[real_tag + 8 :]
        with pytest.raises(ValueError, match=r"damaged|no plain array"):
            gr_pcm.load_points(file(damaged))


@pytest.mark.parametrize(
    "content", [b"1,1\n-1,1\n-1,-1\n1,-1\n", saved(np.save, QPSK)], ids=range(2)
)
def test_a_dash_is_standard_input(file, monkeypatch, content):
    with file(content).open() as stdin:
        monkeypatch.setattr(sys, "stdin", stdin)
        assert gr_pcm.load_points("-").tolist() == QPSK.tolist()
        stdin.seek(0)
        assert np.allclose(constellation_points(Path("-")), QPSK / 2**0.5)

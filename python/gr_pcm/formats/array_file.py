"""The one array in a file that NumPy or MATLAB saved: .npy, .npz or .mat.

A file's first bytes say what it is, so its name does not matter. Every size is checked before the
library takes memory for it, and nothing is unpickled.
"""

import io
import math
import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.integers import round_up
from .table import MAX_NUMBERS, Cell, Table
from .text_file import MEBIBYTE

_MAX_UNPACKED_BYTES = 32 * MEBIBYTE
_MAX_VARIABLES = 100
_ZIP_MAGIC = b"PK\x03\x04"

# A .mat file's header ends with its version and its byte order. Tagged elements follow it.
_MAT_HEADER_BYTES = 128
_MAT_VERSION = slice(124, _MAT_HEADER_BYTES)
_MAT_BYTE_ORDERS = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}
_MAT_VERSION_7_3 = b"\x00\x02IM"
_OTHER_OCTAVE_MAGICS = (b"\x89HDF", b"Octave-1-")
_TAG_BYTES = 8
_COMPRESSED_ELEMENT = 15
_MATRIX_ELEMENT = 14
_NUMBER_AND_TEXT_ELEMENTS = {*range(1, 8), 9, 12, 13, 16, 17, 18}
# The flags, shape and name, a sparse matrix's two indices, and the real and imaginary parts.
_MAX_NUMERIC_PARTS = 7
_NUMERIC_CLASSES = ("double", "single", "logical", "int", "uint")


class _Variable(NamedTuple):
    """What a header says of an array. `content` is a file that holds this array alone."""

    name: str
    shape: tuple[int, ...]
    is_numeric: bool
    content: bytes


class _Refusal(ValueError):
    """An error that is in words already, unlike those of the libraries."""


def parse_array(content: bytes) -> Table | None:
    """Give the array in a file's bytes, with a vector as one column, or None for any other file."""
    if content[_MAT_VERSION] == _MAT_VERSION_7_3 or content.startswith(_OTHER_OCTAVE_MAGICS):
        raise ValueError(
            "it is in MATLAB's format 7.3, HDF5 or Octave's binary format, which are not read. "
            "Save it again with the option -v7"
        )
    if content.startswith(np.lib.format.MAGIC_PREFIX):
        with _errors_in_words(".npy"):
            return _table(_load_npy(_only_list([_npy_variable("its array", content)])))
    if content.startswith(_ZIP_MAGIC):
        with _errors_in_words(".npz"):
            return _table(_load_npy(_only_list(list(_npz_variables(content)))))
    if content[_MAT_VERSION] in _MAT_BYTE_ORDERS:
        with _errors_in_words(".mat"):
            return _table(_load_mat(_only_list(list(_mat_variables(content)))))
    return None


@contextmanager
def _errors_in_words(suffix: str) -> Iterator[None]:
    """Give one error for a damaged file, on which the libraries raise a dozen kinds."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (_Refusal, MemoryError):
        raise
    except Exception as error:
        raise ValueError(f"it is a {suffix} file that is damaged or cut off") from error


def _only_list(variables: list[_Variable]) -> _Variable:
    """Choose the one array of several numbers. Sizes and notes may have been saved beside it."""
    lists = [each for each in variables if each.is_numeric and math.prod(each.shape) > 1]
    if len(lists) > 1:
        names = ", ".join(each.name[:40] for each in lists)
        raise _Refusal(f"it holds several variables ({names}). Save only the one that is meant")
    if not lists and not any(each.is_numeric for each in variables):
        raise _Refusal(
            "it holds no plain array of numbers. "
            "Pickled objects, text, structs, cells and sparse matrices are not read"
        )
    chosen = lists[0] if lists else next(each for each in variables if each.is_numeric)
    size = math.prod(chosen.shape)
    if not 0 < size <= MAX_NUMBERS:
        raise _Refusal(f"its array has {size:,} numbers, and must have from 1 to {MAX_NUMBERS:,}")
    return chosen


def _table(array: NDArray[Any]) -> Table:
    matrix = np.squeeze(array).astype(complex if np.iscomplexobj(array) else float)
    if matrix.ndim > 2:
        raise _Refusal(f"its array has the shape {array.shape}, which is no vector or matrix")
    rows = matrix.tolist() if matrix.ndim == 2 else matrix.reshape(-1, 1).tolist()
    cells = [[Cell(index, number) for number in row] for index, row in enumerate(rows, start=1)]
    return Table([], cells, is_array=True)


def _check_totals(variables: int, unpacked_bytes: int) -> None:
    if variables > _MAX_VARIABLES:
        raise _Refusal(f"it holds more than {_MAX_VARIABLES} variables")
    if unpacked_bytes > _MAX_UNPACKED_BYTES:
        raise _Refusal(f"it unpacks to more than {_MAX_UNPACKED_BYTES // MEBIBYTE} MiB")


def _npy_variable(name: str, content: bytes) -> _Variable:
    file = io.BytesIO(content)
    if np.lib.format.read_magic(file) == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(file)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(file)
    return _Variable(name, shape, dtype.kind in "biufc", content)


def _npz_variables(content: bytes) -> Iterator[_Variable]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        is_from_numpy = all(
            member.filename.endswith(".npy")
            and member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            for member in members
        )
        if not is_from_numpy:
            raise _Refusal("it is a workbook or a zip archive. Save the numbers as CSV")
        _check_totals(len(members), sum(member.file_size for member in members))
        for member in members:
            with archive.open(member) as file:
                name = member.filename.removesuffix(".npy")
                yield _npy_variable(name, file.read(member.file_size))


def _load_npy(variable: _Variable) -> NDArray[Any]:
    return np.load(io.BytesIO(variable.content), allow_pickle=False)


def _mat_variables(content: bytes) -> Iterator[_Variable]:
    """Unpack each variable within the limits, since SciPy's reader has none."""
    import scipy.io

    header = content[:_MAT_HEADER_BYTES]
    byte_order = _MAT_BYTE_ORDERS[content[_MAT_VERSION]]
    start = _MAT_HEADER_BYTES
    count = 0
    unpacked_bytes = 0
    while start < len(content):
        element_type, size = struct.unpack_from(f"{byte_order}II", content, start)
        element = content[start : start + _TAG_BYTES + size]
        start += _TAG_BYTES + size
        if element_type == _COMPRESSED_ELEMENT:
            element = _inflate(element[_TAG_BYTES:])
        count += 1
        unpacked_bytes += len(element)
        _check_totals(count, unpacked_bytes)
        has_nested_arrays = _MATRIX_ELEMENT in _part_types(element, byte_order)
        for name, shape, matlab_class in scipy.io.whosmat(io.BytesIO(header + element)):
            is_numeric = matlab_class.startswith(_NUMERIC_CLASSES) and not has_nested_arrays
            if not name.startswith("__"):  # SciPy's name for the workspace of saved functions
                yield _Variable(name, shape, is_numeric, header + element)


def _inflate(packed: bytes) -> bytes:
    inflater = zlib.decompressobj()
    unpacked = inflater.decompress(packed, _MAX_UNPACKED_BYTES + 1)
    _check_totals(1, len(unpacked))
    if not inflater.eof:
        raise ValueError("the compressed stream ends before its checksum")
    return unpacked


def _part_types(element: bytes, byte_order: str) -> list[int]:
    """Check the tags of a variable's first parts. SciPy trusts them, and crashes on a wrong one."""
    types: list[int] = []
    start = _TAG_BYTES
    while start < len(element) and len(types) < _MAX_NUMERIC_PARTS:
        first_word, size = struct.unpack_from(f"{byte_order}II", element, start)
        small_size, part_type = divmod(first_word, 1 << 16)
        start += _TAG_BYTES + (0 if small_size else round_up(size, _TAG_BYTES))
        is_known = part_type in _NUMBER_AND_TEXT_ELEMENTS or part_type == _MATRIX_ELEMENT
        if not is_known or start >= len(element) + _TAG_BYTES:
            raise ValueError("a tag is wrong")
        types.append(part_type)
    return types


def _load_mat(variable: _Variable) -> NDArray[Any]:
    import scipy.io

    array = scipy.io.loadmat(io.BytesIO(variable.content))[variable.name]
    if not isinstance(array, np.ndarray):  # A sparse mask is listed as logical, like a plain one.
        raise _Refusal("its matrix is sparse. Save full() of it")
    return array

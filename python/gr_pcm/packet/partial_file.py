"""An incomplete file on disk, from which a later run can carry on.

FILE.partial has each piece in its place, and zeros in the gaps. Beside it is its journal,
FILE.partial.pieces, which is text. The first line names the file by its size and digest. Each
further line has a piece's offset, length and CRC-32, and is added as soon as the piece is written.
So a run that is killed, or whose disk fills, leaves a pair that agrees.

A repair symbol is a line of the journal too: "repair", its number, a CRC-32, and its bytes in hex.
"""

import itertools
import os
import re
import shutil
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path

from .._support.streams import FileName
from .._support.whole_file import move_into_place, whole_file
from .byte_ranges import ByteRanges
from .file_packets import FileId, file_digest
from .framing import MAX_PACKET_BYTES
from .repair_packets import RepairSymbol

_JOURNAL_SUFFIX = ".pieces"
_JOURNAL_TITLE = "gr-pcm pieces, version 1:"
_FIRST_LINE = re.compile(rf"{_JOURNAL_TITLE} (\d{{1,10}}) ([0-9a-f]{{32}})\n".encode())
_PIECE_LINE = re.compile(rb"(\d{1,10}) ([1-9]\d{0,4}) ([0-9a-f]{8})\n")
_REPAIR_LINE = re.compile(rb"repair (\d{1,10}) ([0-9a-f]{8}) ([0-9a-f]+)\n")
_MAX_LINE_BYTES = 100
_MAX_REPAIR_LINE_BYTES = _MAX_LINE_BYTES + 2 * MAX_PACKET_BYTES
# File systems allow 255 bytes, and the suffixes need some.
_MAX_NAME_BYTES = 230


class PartialFile:
    """An open partial file with its journal.

    Attributes:
        path: Where it is.
        ranges: The bytes that it holds.
    """

    def __init__(self, path: Path, file_id: FileId) -> None:
        """Open a pair that exists. A piece that does not match its CRC-32 counts as missing."""
        self.path = path
        self.ranges = ByteRanges()
        self._file_id = file_id
        with ExitStack() as files:
            self._file = files.enter_context(path.open("r+b"))
            self._journal = files.enter_context(_journal_of(path).open("a+b"))
            self._repair_reader = files.enter_context(_journal_of(path).open("rb"))
            self._load_journal()
            self._open_files = files.pop_all()

    @classmethod
    def create(cls, output: Path, file_id: FileId) -> "PartialFile":
        """Start an empty one beside `output`, under a name that is not taken."""
        path = _claim_name(output)
        try:
            first_line = f"{_JOURNAL_TITLE} {file_id.size} {file_id.digest.hex()}\n"
            _journal_of(path).write_bytes(first_line.encode())
            return cls(path, file_id)
        except BaseException:
            _delete(path)
            raise

    def write(self, offset: int, content: bytes) -> None:
        """Put a piece in its place, and then in the journal."""
        self._file.seek(offset)
        self._file.write(content)
        self._file.flush()
        self._journal.write(f"{offset} {len(content)} {zlib.crc32(content):08x}\n".encode())
        self._journal.flush()
        self.ranges.add(offset, offset + len(content))

    def read(self, offset: int, length: int) -> bytes:
        """Read bytes that have been written."""
        self._file.seek(offset)
        return self._file.read(length)

    def write_repair(self, symbol: RepairSymbol) -> int:
        """Add a repair symbol to the journal, and return its place there."""
        digits = symbol.content.hex()
        self._journal.write(f"repair {symbol.number} {_repair_crc(symbol):08x} {digits}\n".encode())
        self._journal.flush()
        # Another run may be adding lines too, so the place is known only afterwards.
        return self._journal.tell() - len(digits) - 1

    def read_repair(self, place: int, stripe: range) -> bytes:
        """Read some of the bytes of the repair symbol at this place in the journal."""
        self._repair_reader.seek(place + 2 * stripe.start)
        return bytes.fromhex(self._repair_reader.read(2 * len(stripe)).decode())

    def repair_symbols(self) -> Iterator[tuple[RepairSymbol, int]]:
        """Each sound repair symbol in the journal, with its place there."""
        self._repair_reader.seek(0)
        line_start = 0
        while line := self._repair_reader.readline(_MAX_REPAIR_LINE_BYTES):
            match = _REPAIR_LINE.fullmatch(line)
            if match and len(match[3]) % 2 == 0:
                content = bytes.fromhex(match[3].decode())
                symbol = RepairSymbol(self._file_id, int(match[1]), content)
                if symbol.is_valid and _repair_crc(symbol) == int(match[2], 16):
                    yield symbol, line_start + match.start(3)
            line_start += len(line)

    def matches_digest(self) -> bool:
        """Read the whole file, and say whether it is the one that was sent."""
        return file_digest(self._file, self._file_id.size) == self._file_id.digest

    def extend(self) -> None:
        """Give the file its full size, if there is room."""
        with suppress(OSError):
            self._file.truncate(self._file_id.size)

    def close(self) -> None:
        """Close the pair. All that could be written has been, so a full disk is no news."""
        with suppress(OSError):
            self._open_files.close()

    def deliver(self, output: FileName) -> None:
        """Close the complete file and make it the output. If that fails, the pair stays."""
        self._file.truncate(self._file_id.size)
        if not self.path.exists():
            # Another run that shares the pair has finished first, and has taken the name away.
            self._file.seek(0)
            with whole_file(output) as copy:
                shutil.copyfileobj(self._file, copy)
            self.close()
            return
        os.fsync(self._file.fileno())
        self.close()
        move_into_place(self.path, output)
        self.delete_journal()

    def delete_journal(self) -> None:
        """Close the file and leave it alone, so that no later run carries on from it."""
        self.close()
        _journal_of(self.path).unlink(missing_ok=True)

    def delete(self) -> None:
        """Close and delete the pair."""
        self.close()
        _delete(self.path)

    def _load_journal(self) -> None:
        self._journal.seek(0)
        last_line = b""
        while line := self._journal.readline(_MAX_LINE_BYTES):
            last_line = line
            if match := _PIECE_LINE.fullmatch(line):
                self._load_piece(int(match[1]), int(match[2]), crc=int(match[3], 16))
        if not last_line.endswith(b"\n"):
            self._journal.write(b"\n")  # The last run ended inside a line.

    def _load_piece(self, offset: int, length: int, crc: int) -> None:
        content = self.read(offset, length)
        is_inside = len(content) == length and offset + length <= self._file_id.size
        if is_inside and zlib.crc32(content) == crc:
            self.ranges.add(offset, offset + length)


def find_partial_files(output: Path) -> dict[FileId, Path]:
    """The partial files that earlier runs have left for this output, if they have a journal."""
    first_name = next(_partial_paths(output)).name
    journal_name = re.compile(rf"{re.escape(first_name)}(-\d+)?{re.escape(_JOURNAL_SUFFIX)}")
    try:
        journals = [path for path in output.parent.iterdir() if journal_name.fullmatch(path.name)]
    except PermissionError:
        return {}  # A folder may take files without showing them.

    found: dict[FileId, Path] = {}
    for journal in sorted(journals):
        path = journal.with_suffix("")
        if _is_own_file(path) and _is_own_file(journal):
            with journal.open("rb") as lines:
                match = _FIRST_LINE.fullmatch(lines.readline(_MAX_LINE_BYTES))
            if match:
                found.setdefault(FileId(int(match[1]), bytes.fromhex(match[2].decode())), path)
    return found


def _repair_crc(symbol: RepairSymbol) -> int:
    """The CRC-32 of a repair symbol's number in decimal, followed by its bytes."""
    return zlib.crc32(b"%d" % symbol.number + symbol.content)


def _partial_paths(output: Path) -> Iterator[Path]:
    """FILE.partial, FILE.partial-2, FILE.partial-3 and so on."""
    name = output.name
    while len(os.fsencode(name)) > _MAX_NAME_BYTES:
        name = name[:-1]
    yield output.with_name(f"{name}.partial")
    for number in itertools.count(2):
        yield output.with_name(f"{name}.partial-{number}")


def _claim_name(output: Path) -> Path:
    """Make an empty file under the first name that is free, with its journal's."""
    paths = _partial_paths(output)
    while True:
        path = next(paths)
        if not os.path.lexists(_journal_of(path)):
            with suppress(FileExistsError):
                path.touch(exist_ok=False)
                return path


def _is_own_file(path: Path) -> bool:
    """Whether this is a plain file that may be written, and not a link to some other."""
    return path.is_file() and not path.is_symlink() and os.access(path, os.R_OK | os.W_OK)


def _journal_of(path: Path) -> Path:
    return path.with_name(path.name + _JOURNAL_SUFFIX)


def _delete(path: Path) -> None:
    _journal_of(path).unlink(missing_ok=True)
    path.unlink(missing_ok=True)

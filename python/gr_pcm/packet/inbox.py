"""Telling the file that is being sent from the stray packets of others."""

import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path

from .._support.streams import is_stream
from .._support.whole_file import Draft
from .file_packets import FileId, parse_piece
from .incoming_file import IncomingFile
from .partial_file import find_partial_files
from .repair_packets import parse_repair

_MAX_FILES = 16
# More packets than this are no strays, but a transmission of their own.
_MAX_STRAY_PACKETS = 9


class Inbox:
    """Follows every file that packets tell of, and makes `output` of the one with the most packets.

    At the end of the `with` block, even after an error, that file becomes the output if it is
    intact. If not, it stays as a partial file, and a later Inbox for this output carries on from
    it. Nothing stays if the output is a stream.

    Attributes:
        file: The leader, or None. That is the file with the most packets, unless it has fallen
            silent and another has come whole.
        runner_up: Another file that was worth keeping as a partial file at the end, or None.
        packets: How many packets have come in all.
    """

    def __init__(self, output: Path) -> None:
        self.file: IncomingFile | None = None
        self.runner_up: IncomingFile | None = None
        self.packets = 0
        self._last_packet_of_leader = 0  # The count of all packets when `file` was last heard.
        self._output = output
        self._is_stream = is_stream(output)
        self._files: dict[FileId, IncomingFile] = {}  # The one heard last is last.
        self._cleanup = ExitStack()
        if self._is_stream:
            folder = self._cleanup.enter_context(tempfile.TemporaryDirectory(prefix="gr-pcm-"))
            self._base_path = Path(folder, "received")
        else:
            self._base_path = output
            with Draft(output):
                pass  # A folder that cannot be written shows before the listening.
        self._earlier_paths = find_partial_files(self._base_path)

    @property
    def foreign_packets(self) -> int:
        """How many packets were no part of `file`."""
        return self.packets - (self.file.packets if self.file else 0)

    @property
    def is_done(self) -> bool:
        """Whether the leader is complete, so that no more packets are needed."""
        file = self.file
        # A lone packet that fails its own digest is a stray.
        return file is not None and file.is_complete and (file.is_intact or file.packets > 1)

    def add(self, packet: bytes) -> None:
        """Give a packet to its file. One that is no part of any is only counted."""
        self.packets += 1
        part = parse_piece(packet) or parse_repair(packet)
        if part is None:
            return
        file = self._files.pop(part.file_id, None)
        if file is None:
            self._make_room()
            earlier_path = self._earlier_paths.get(part.file_id)
            file = IncomingFile(part.file_id, self._base_path, earlier_path)
        self._files[part.file_id] = file
        if self.file is None or file.packets >= self.file.packets:
            self.file = file  # With this packet it has more.
        if file is self.file:
            self._last_packet_of_leader = self.packets
        file.add(part)

        has_leader_stopped = self.packets - self._last_packet_of_leader > _MAX_STRAY_PACKETS
        if file.is_intact and has_leader_stopped:
            self.file = file

    def __enter__(self) -> "Inbox":
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        with self._cleanup:
            try:
                if error_type is None:
                    for file in self._files.values():
                        file.finish()
            finally:
                self._settle()

    def _settle(self) -> None:
        """Deliver the chosen file if it is intact, and keep or discard every other."""
        self.file = self._choose_file()
        try:
            self._settle_other_files()
            if self.file and self.file.partial and self.file.is_intact:
                self.file.partial.deliver(self._output)
                self.file.partial = None
        finally:
            if self.file:
                self._keep(self.file)

    def _make_room(self) -> None:
        """If there are too many files, drop the one with the fewest packets of the older half."""
        droppable = [
            file_id
            for file_id, file in self._files.items()
            if file is not self.file and not file.is_resumed
        ]
        if len(droppable) >= _MAX_FILES - 1:
            older_half = droppable[: _MAX_FILES // 2]
            dropped = min(older_half, key=lambda file_id: self._files[file_id].packets)
            self._files.pop(dropped).discard()

    def _choose_file(self) -> IncomingFile | None:
        """At the end, the leader, unless another file has come whole since it was last heard."""
        if self.file and self.file.is_intact:
            return self.file
        for file in reversed(self._files.values()):
            if file.is_intact or file is self.file:
                return file
        return None

    def _settle_other_files(self) -> None:
        """Keep the best of the files that were not chosen, and those of earlier runs."""
        others = [file for file in self._files.values() if file is not self.file]
        worth_keeping = [
            file for file in others if file.is_intact or file.packets > _MAX_STRAY_PACKETS
        ]
        self.runner_up = max(worth_keeping, key=lambda file: file.gathered_bytes, default=None)
        for file in others:
            if file is self.runner_up or file.is_resumed:
                self._keep(file)
            else:
                file.discard()

    def _keep(self, file: IncomingFile) -> None:
        """Leave what can be saved of a file on disk."""
        if not self._is_stream and not file.is_intact:
            with suppress(OSError):  # The disk may be full, which `add` has reported.
                file.save()
        if self._is_stream or (file.size and not file.saved_bytes and not file.saved_repairs):
            file.discard()
        else:
            file.keep()

"""Writing to a pipe without waiting for its reader."""

import os
import queue
import threading


class BackgroundWriter:
    """Writes bytes to a file descriptor in a thread of its own. The caller bounds what waits.

    Args:
        descriptor: An open file descriptor, which the writer closes at the end.

    Attributes:
        written: How many bytes the system has taken.
        is_closed: Whether all has been written after `end`, and the file has been closed.
        error: What stopped the writing, or None.
    """

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._blocks: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self.written = 0
        self.is_closed = False
        self.error: OSError | None = None
        threading.Thread(target=self._run, daemon=True).start()

    def write(self, block: bytes) -> None:
        """Add bytes to what is to be written."""
        self._blocks.put(block)

    def end(self) -> None:
        """Close the file after the last byte, so that its reader sees the end."""
        self._blocks.put(None)

    def _run(self) -> None:
        try:
            while (block := self._blocks.get()) is not None:
                while block:
                    count = os.write(self._descriptor, block)
                    self.written += count
                    block = block[count:]
            os.close(self._descriptor)
            self.is_closed = True
        except OSError as error:
            self.error = error

"""The line on standard error that shows a station's rate, Es/N0 and goodput."""

import sys
import time

from tqdm import tqdm

_REDRAW_SECONDS = 0.25
# Where the line cannot be redrawn, a new one is printed at most this often.
_PRINT_SECONDS = 5.0


class StatusLine:
    """Keeps one line up to date in a terminal, and elsewhere prints it now and then.

    Args:
        may_redraw: False if other text goes to the same terminal, which redrawing would garble.
    """

    def __init__(self, *, may_redraw: bool) -> None:
        self._bar = tqdm(bar_format="{desc}", leave=False, disable=None if may_redraw else True)
        self._shown: str | None = None
        self._shown_at = time.monotonic()

    def show(self, text: str) -> None:
        """Show the latest status, if it is new and it is time."""
        interval = _PRINT_SECONDS if self._bar.disable else _REDRAW_SECONDS
        if text == self._shown or time.monotonic() < self._shown_at + interval:
            return
        self._shown = text
        self._shown_at = time.monotonic()
        if self._bar.disable:
            self.say(text)
        else:
            self._bar.set_description_str(text)

    def say(self, line: str) -> None:
        """Print a line that stays."""
        tqdm.write(line, file=sys.stderr)

    def close(self) -> None:
        """Take the changing line away."""
        self._bar.close()

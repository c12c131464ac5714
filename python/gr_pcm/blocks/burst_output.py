"""The base of the blocks whose output is tagged bursts, with any silence between them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import DTypeLike, NDArray

from .._support import arguments
from .._support.integers import round_up
from .block import WORK_DONE, Block, Streams
from .buffer_levels import OutputLevel

TX_SOB = pmt.intern("tx_sob")
TX_EOB = pmt.intern("tx_eob")
# A resampler may leave a few samples untaken. So few are all in a burst's silent end.
UNTAKEN_SAMPLES = 32
# GNU Radio does not say when samples are taken, so a block that waits for it looks this often.
POLL_MILLISECONDS = 1

_MAX_FLUSH_SAMPLES = 1 << 30
_MAX_PAD_SAMPLES = 1 << 20
_MAX_LENGTH_MULTIPLE = 1 << 16
# Zeros go out in pieces of these sizes, so that a new burst need not wait for them all.
_FLUSH_PIECE = 1 << 14
_FILL_PIECE = 1 << 12
# A gap is filled only while fewer samples than this wait. It is a buffer's usual size.
_FILL_LEVEL = 1 << 13
# A next block that takes nothing for this long may need more than that at a time.
_STARVED_SECONDS = 1.0


class BurstOutput(Block):
    """Puts out the bursts that a subclass's `_begin_next_burst` gives to `_begin_burst`.

    When there is none, `flush_samples` zeros follow the last burst, and with `fill_gaps` more and
    more. `burst_tx` describes the arguments, and `sample_type` is that of the output.
    """

    _idle_milliseconds = 250  # How often an idle block is called. This is GNU Radio's default.

    def __init__(
        self,
        inputs: Sequence[DTypeLike] = (),
        *,
        sample_type: type,
        length_tag: str,
        flush_samples: int = 0,
        fill_gaps: bool = False,
        pad_samples: int = 0,
        length_multiple: int = 1,
    ) -> None:
        super().__init__(inputs, [sample_type])
        self._sample_type = np.dtype(sample_type)
        if not isinstance(length_tag, str):
            raise arguments.refusal("length_tag", "text", length_tag)
        self._length_tag = length_tag
        self._flush_samples = arguments.integer(
            "flush_samples", flush_samples, 0, _MAX_FLUSH_SAMPLES
        )
        self._fills_gaps = arguments.flag("fill_gaps", fill_gaps)
        self._pad_samples = arguments.integer("pad_samples", pad_samples, 0, _MAX_PAD_SAMPLES)
        self._length_multiple = arguments.integer(
            "length_multiple", length_multiple, 1, _MAX_LENGTH_MULTIPLE
        )
        self._zeros_first = 0  # These come before the next burst, and those due after the last.
        self._zeros_due = 0
        self._fill_level = _FILL_LEVEL
        self._is_in_burst = False
        self._output: Any = None  # An `OutputLevel`, from the first start on.
        self.set_tag_propagation_policy(gr.TPP_DONT)

    def start(self) -> bool:
        """Prepare for the stream. GNU Radio calls this at each start and each `unlock`."""
        if self._output is None or self._output.detail is not self.detail():
            # Unless it has been set, the most items for one call are the buffer's size.
            self._output = OutputLevel(
                self.detail(), self.max_noutput_items(), self._sample_type.itemsize
            )
            self._fill_level = _FILL_LEVEL
            self._begin_run()
        self._set_next_call()
        return super().start()

    def _begin_run(self) -> None:
        """Prepare for a new run, as against an `unlock`."""

    def _begin_next_burst(self, inputs: Streams) -> bool:
        """Call `_begin_burst` if there is a burst to send, and return whether there was."""
        raise NotImplementedError

    def _has_input_ended(self) -> bool:
        """Whether `_begin_next_burst`, which has just found no burst, will never find one."""
        return False

    def _awaits_next_block(self) -> bool:
        """Whether the block has something to do once the next block has taken its samples."""
        return False

    def _work(self, inputs: Streams, outputs: Streams) -> int:
        if self._zeros_first and not self._unsent:
            self._is_in_burst = False
            self._begin_silence(self._zeros_first)
            self._zeros_first = 0
        if not self._unsent:
            self._is_in_burst = self._begin_next_burst(inputs)
            if self._is_in_burst:
                self._zeros_due = self._flush_samples
            elif self._zeros_due:
                length = self._begin_silence(min(self._zeros_due, _FLUSH_PIECE))
                self._zeros_due = max(self._zeros_due - length, 0)
            elif self._has_input_ended():
                if not self._has_output_left():
                    return WORK_DONE
            elif self._fills_gaps and self._is_running_low():
                self._begin_silence(_FILL_PIECE)

        count = self._send(outputs)
        self._output.written += count
        if self._is_in_burst and not self._unsent:
            self._tag(count - 1, TX_EOB, pmt.PMT_T)
        self._set_next_call()
        return count

    def _has_output_left(self) -> bool:
        """Whether samples or messages would be lost if the stream ended now."""
        return bool(self._unsent or self._zeros_due or self._awaits_next_block())

    def _set_next_call(self) -> None:
        """Say how soon GNU Radio is to call again, if the block is idle and nothing wakes it."""
        is_watching = self._fills_gaps or self._awaits_next_block()
        milliseconds = POLL_MILLISECONDS if is_watching else self._idle_milliseconds
        self.set_blkd_input_timer_value(milliseconds)

    def _is_running_low(self) -> bool:
        """Whether the next block needs more silence. A new burst has to wait behind all of it."""
        waiting = self._output.waiting()
        if waiting >= self._fill_level and self._output.seconds_stalled() > _STARVED_SECONDS:
            self._fill_level *= 2
        return waiting < self._fill_level

    def _padded_length(self, burst_samples: int) -> int:
        return round_up(burst_samples + 2 * self._pad_samples, self._length_multiple)

    def _begin_burst(self, samples: NDArray[Any]) -> int:
        """Pad a burst and tag its first sample. Return its length with the padding."""
        padding = self._padded_length(len(samples)) - len(samples)
        if padding:
            samples = np.pad(samples, (self._pad_samples, padding - self._pad_samples))
        self._tag(0, TX_SOB, pmt.PMT_T)
        self._begin(samples)
        return len(samples)

    def _begin_silence(self, min_length: int) -> int:
        """Make a piece of silence, and return its length."""
        length = round_up(min_length, self._length_multiple)
        self._begin(np.zeros(length, self._sample_type))
        return length

    def _begin(self, samples: NDArray[Any]) -> None:
        """Queue samples with their length tag. A sink that goes by it drops any that have none."""
        self._unsent = [samples]
        self._output.expect_progress()
        if self._length_tag:
            self._tag(0, pmt.intern(self._length_tag), pmt.from_long(len(samples)))

    def _tag(self, index: int, key: Any, value: Any) -> None:
        """Tag one of the samples that this call puts out."""
        self.add_item_tag(0, self.nitems_written(0) + index, key, value)

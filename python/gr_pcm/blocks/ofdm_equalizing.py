"""The block that equalises the payload in GNU Radio's own OFDM receiver."""

from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._support import arguments
from ..dsp.ofdm_carriers import CarrierPlan, CarrierSets, PilotSets
from ..dsp.ofdm_equaliser import Equalised, FrameEqualiser
from .block import Streams
from .drops import DroppingBlock
from .pdu import vector_items
from .tagged_packets import PacketCutter, TaggedPacket

# The most that a frame's OFDM symbols times the FFT's length may come to.
MAX_FRAME_BINS = 1 << 22
# The flowgraph can stop only between calls, so one takes no more than this.
_MAX_BINS_PER_CALL = 1 << 17

# The stock channel estimator's tags.
_TAPS_TAG = "ofdm_sync_chan_taps"
_OFFSET_TAG = "ofdm_sync_carr_offset"


class ofdm_equalizer(DroppingBlock):
    """Equalises the payload of GNU Radio's OFDM receiver, and leaves the decisions to a decoder.

    It takes the place of the payload's OFDM Frame Equalizer and OFDM Serializer, which force each
    symbol onto a constellation. It smooths the preamble's estimate of the channel, and follows the
    phase and the sample clock from the pilots. The echoes must hold still during a frame.

    Input: the shifted FFT of each OFDM symbol, as a vector. A frame begins with the tags that the
    stock header path gives it: `frame_length_tag`, "ofdm_sync_chan_taps" and, if there is an
    offset of whole carriers, "ofdm_sync_carr_offset". It may have 2**22 / `fft_len` symbols.

    Output: the data symbols, as a tagged stream of complex numbers. The second output, which may
    stay unconnected, has the noise variance of each.

    Args:
        fft_len: The length of the FFT, from 2 to 32,768.
        cp_len: The length of the cyclic prefix, in samples, up to `fft_len`.
        occupied_carriers: The carriers that hold data, as the transmitter's OFDM Carrier Allocator
            has them: a list for each OFDM symbol, used in turn.
        pilot_carriers: The carriers that hold pilots, in the same form. There must be some.
        pilot_symbols: The values of those pilots, in the same form.
        symbols_skipped: How many OFDM symbols the header takes.
        frame_length_tag: The key of the tag that gives a frame's length in OFDM symbols.
        length_tag: The key of the output's length tag. If the input has such a tag too, the output
            is cut to that many symbols.

    Attributes:
        frames: How many frames have been equalised.
        dropped: How many frames were cut short, or lacked the tags above.

    Examples:
        >>> import gr_pcm.blocks
        >>> import numpy as np
        >>> import pmt
        >>> from gnuradio import blocks, gr
        >>> tags = [
        ...     gr.python_to_tag((0, pmt.intern(key), value, pmt.PMT_F))
        ...     for key, value in [
        ...         ("frame_len", pmt.from_long(1)),
        ...         ("ofdm_sync_chan_taps", pmt.init_c32vector(4, [2, 2, 2, 2])),
        ...     ]
        ... ]
        >>> source = blocks.vector_source_c([0, 6j, 2j, -4j], vlen=4, tags=tags)
        >>> equalizer = gr_pcm.blocks.ofdm_equalizer(4, 1, [[-1, 1]], [[0]], [[1]])
        >>> flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
        >>> flowgraph.connect(source, equalizer, sink)
        >>> flowgraph.run()
        >>> np.round(np.real(sink.data()), 3).tolist()
        [3.0, -2.0]
    """

    _optional_outputs = 1

    def __init__(
        self,
        fft_len: int,
        cp_len: int,
        occupied_carriers: CarrierSets,
        pilot_carriers: CarrierSets,
        pilot_symbols: PilotSets,
        *,
        symbols_skipped: int = 1,
        frame_length_tag: str = "frame_len",
        length_tag: str = "packet_len",
    ) -> None:
        self._plan = CarrierPlan(
            fft_len, occupied_carriers, pilot_carriers, pilot_symbols, symbols_skipped
        )
        self._equaliser = FrameEqualiser(self._plan, cp_len)
        for name, key in [("frame_length_tag", frame_length_tag), ("length_tag", length_tag)]:
            if not isinstance(key, str) or not key:
                raise arguments.refusal(name, "the key of a tag", key)
        self._length_tag = length_tag
        max_symbols = MAX_FRAME_BINS // self._plan.fft_len
        self._cutter = PacketCutter(frame_length_tag, max_symbols, self._drop_frame)
        super().__init__([(np.complex64, self._plan.fft_len)], [np.complex64, np.float32])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.frames = 0

    def stop(self) -> bool:
        """Give up an incomplete frame. GNU Radio calls this at each stop and each `lock`."""
        self._cutter.abandon("the stream stopped")
        return True

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        """Tell GNU Radio's scheduler that one OFDM symbol is enough, or none while output waits."""
        return [0 if self._unsent else 1]

    def _warm_up(self) -> None:
        ones = np.ones((1, self._plan.fft_len), np.complex64)
        self._equaliser.equalise(ones, ones[0])

    def _work(self, inputs: Streams, outputs: Streams) -> int:
        count = min(len(inputs[0]), _MAX_BINS_PER_CALL // self._plan.fft_len)
        if count and not self._unsent:
            tags = self.get_tags_in_window(0, 0, count)
            self._queue(self._cutter.add([inputs[0][:count]], self.nitems_read(0), tags))
            self.consume_each(count)
        return self._send(outputs)

    def _queue(self, frames: list[TaggedPacket]) -> None:
        """Leave the frames' symbols and variances to be sent, and tag the symbols."""
        offset = self.nitems_written(0)
        packets = []
        for frame in frames:
            try:
                packet = self._equalise(frame)
            except ValueError as error:
                self._drop_frame(error)
                continue
            self._tag(frame, offset, len(packet.symbols))
            offset += len(packet.symbols)
            packets.append(packet)
        self.frames += len(packets)
        self._unsent = [np.concatenate(pieces) for pieces in zip(*packets)]

    def _equalise(self, frame: TaggedPacket) -> Equalised:
        """Equalise a frame by the tags on its first symbol. An unfit one is a ValueError."""
        if not frame.is_whole:
            raise ValueError("the next frame began before it had ended")
        fft_len = self._plan.fft_len
        tags = {str(tag.key): tag.value for index, tag in frame.tags if index == 0}
        taps = tags.get(_TAPS_TAG, pmt.PMT_NIL)
        if not pmt.is_c32vector(taps) or pmt.length(taps) != fft_len:
            raise ValueError(
                f"it has no tag {_TAPS_TAG!r} of {fft_len} complex numbers. "
                "Set Propagate Channel State in the header's OFDM Frame Equalizer"
            )
        carrier_offset = _integer_tag(tags, _OFFSET_TAG, -fft_len, fft_len) or 0
        length = _integer_tag(tags, self._length_tag, 1, MAX_FRAME_BINS)

        symbols, noise_var = self._equaliser.equalise(
            frame.items[0], vector_items(taps, np.complex64), carrier_offset
        )
        if not len(symbols):
            raise ValueError("it has no occupied carrier")
        return Equalised(symbols[:length], noise_var[:length])

    def _tag(self, frame: TaggedPacket, offset: int, length: int) -> None:
        """Tag a packet's length, and move each tag to the first datum of its OFDM symbol."""
        self.add_item_tag(0, offset, pmt.intern(self._length_tag), pmt.from_long(length))
        ofdm_symbols = self._plan.data_indices(len(frame.items[0])) // self._plan.fft_len
        for index, tag in frame.tags:
            if str(tag.key) not in (self._length_tag, _TAPS_TAG):
                position = min(int(np.searchsorted(ofdm_symbols, index)), length - 1)
                self.add_item_tag(0, offset + position, tag.key, tag.value, tag.srcid)

    def _drop_frame(self, cause: Exception | str) -> None:
        self._drop(cause, "a frame")


def _integer_tag(tags: dict[str, Any], key: str, lowest: int, highest: int) -> int | None:
    """The value of a tag, which must be an integer from `lowest` to `highest`, or None."""
    if key not in tags:
        return None
    value = tags[key]
    if not pmt.is_integer(value) or not lowest <= pmt.to_long(value) <= highest:
        raise ValueError(f"its tag {key!r} is not an integer from {lowest} to {highest:,}")
    return pmt.to_long(value)

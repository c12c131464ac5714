"""The GNU Radio blocks.

`encoder`, `mapper`, `awgn_channel`, `demapper`, `decoder`, `demapper_decoder` and `error_rate` work
on streams of frames, and assume perfect timing and phase. The tags of a `frame_tagger` keep them in
step. `burst_tx` and `burst_rx` are a whole modem for packets, and `burst_stream_tx` and
`burst_stream_rx` are the same for streams. `packet_encoder`, `packet_decoder`, `tagged_encoder` and
`tagged_decoder` code packets inside a modem of your own. `harq_station` is one end of a two-way
link that finds its own rate. `push_to_talk` plays bursts to a sound card, and keys a radio.

A bad argument raises ValueError when a block is made. A fault while it runs ends its stream, is
logged, and is kept in the block's `error`. A block with a stream input sets `lost_at_unlock` if
the flowgraph's `unlock` has cost it items.
"""

from .awgn import awgn_channel
from .burst_receiver import burst_rx
from .burst_stream_receiver import burst_stream_rx
from .burst_stream_transmitter import burst_stream_tx
from .burst_transmitter import burst_tx
from .channel_display import channel_meter
from .decoding import decoder, demapper_decoder
from .demapping import demapper
from .encoding import encoder
from .error_counting import error_rate
from .error_display import error_meter
from .frame_tagging import frame_tagger
from .goodput_display import goodput_meter
from .keying import push_to_talk
from .mapping import mapper
from .ofdm_equalizing import ofdm_equalizer
from .packet_counting import packet_loss
from .packet_pdus import packet_decoder, packet_encoder
from .packet_streams import tagged_decoder, tagged_encoder
from .station import harq_station

__all__ = [
    "awgn_channel",
    "burst_rx",
    "burst_stream_rx",
    "burst_stream_tx",
    "burst_tx",
    "channel_meter",
    "decoder",
    "demapper",
    "demapper_decoder",
    "encoder",
    "error_meter",
    "error_rate",
    "frame_tagger",
    "goodput_meter",
    "harq_station",
    "mapper",
    "ofdm_equalizer",
    "packet_decoder",
    "packet_encoder",
    "packet_loss",
    "push_to_talk",
    "tagged_decoder",
    "tagged_encoder",
]

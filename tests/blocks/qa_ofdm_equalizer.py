"""The OFDM equaliser's block, between GNU Radio's own carrier allocator and serializer."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, digital, gr

import gr_pcm
from flowgraphs import run_chain, source_of, tag, tags_of

FFT_LEN = 32
# The pilots move from symbol to symbol, and both ways of numbering a carrier appear.
PILOT_CARRIERS = [[-9, 3], [29, 9, 1]]
OCCUPIED = [[c for c in range(12, -13, -1) if c not in taken] for taken in ([-9, 3], [-3, 9, 1])]
PILOTS = [[1, -1], [1j, 1, -1], [-1, -1j], [1, 1, 1j]]
HEADER_SYMBOLS = len(OCCUPIED[0])
TAPS = 3j * np.exp(-2j * np.pi * 2 * np.arange(FFT_LEN) / FFT_LEN)


def equalizer(**changes):
    arguments = {
        "fft_len": FFT_LEN,
        "cp_len": 8,
        "occupied_carriers": OCCUPIED,
        "pilot_carriers": PILOT_CARRIERS,
        "pilot_symbols": PILOTS,
    }
    return gr_pcm.blocks.ofdm_equalizer(**arguments | changes)


def random_symbols(count):
    return np.random.default_rng(count).normal(size=2 * count).view(complex)


def allocated(payload):
    """A payload's OFDM symbols, as the stock allocator lays them out after a header."""
    symbols = np.concatenate([np.ones(HEADER_SYMBOLS), payload])
    allocator = digital.ofdm_carrier_allocator_cvc(FFT_LEN, OCCUPIED, PILOT_CARRIERS, PILOTS, [])
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c(FFT_LEN)
    flowgraph.connect(source_of(symbols, [tag(0, "packet_len", len(symbols))]), allocator, sink)
    flowgraph.run()
    return TAPS * np.reshape(sink.data(), (-1, FFT_LEN))[1:]


def frame_tags(start, length, taps=TAPS):
    taps = pmt.init_c32vector(len(taps), taps.tolist())
    taps_tag = gr.python_to_tag((start, pmt.intern("ofdm_sync_chan_taps"), taps, pmt.PMT_F))
    return [tag(start, "frame_len", length), taps_tag]


@pytest.mark.parametrize("max_items", [7, 100_000])
def test_it_undoes_the_stock_allocator_and_passes_tags_on(max_items):
    payloads = [random_symbols(count) for count in (200, 1, 67)]
    frames = [allocated(payload) for payload in payloads]
    tags, start = [], 0
    for payload, frame in zip(payloads, frames):
        tags += [*frame_tags(start, len(frame)), tag(start, "packet_len", len(payload))]
        start += len(frame)
    tags += [tag(0, "note", 0), tag(2, "note", 2)]

    source = source_of(np.concatenate(frames), tags, vlen=FFT_LEN)
    sink = run_chain(source, equalizer(), max_items=max_items)
    assert np.allclose(sink.data(), np.concatenate(payloads), atol=0.01)
    assert tags_of(sink, "packet_len") == [(0, 200), (200, 1), (201, 67)]
    assert tags_of(sink, "note") == [(0, 0), (len(OCCUPIED[1]) + len(OCCUPIED[0]), 2)]
    assert {str(t.key) for t in sink.tags()} == {"packet_len", "note"}


@pytest.mark.parametrize(
    ("bad_tags", "cause"),
    [
        ([], "no tag 'frame_len'"),
        ([tag(0, "frame_len", 2)], "Propagate Channel State"),
        (frame_tags(0, 2, TAPS[:5]), "of 32 complex numbers"),
        (frame_tags(0, 0), "from 1 to 131,072"),
        (frame_tags(0, 10**9), "from 1 to 131,072"),
        (frame_tags(0, "two"), "not two"),
        (frame_tags(0, 3), "the next frame began"),
        ([*frame_tags(0, 2), tag(0, "ofdm_sync_carr_offset", 99)], "from -32 to 32"),
    ],
)
def test_a_bad_frame_is_dropped_with_its_cause_and_spares_the_next(bad_tags, cause, caplog):
    payload = random_symbols(45)
    frame = allocated(payload)
    source = source_of(np.tile(frame, (2, 1)), [*bad_tags, *frame_tags(2, 2)], vlen=FFT_LEN)
    block = equalizer()
    assert np.allclose(run_chain(source, block).data(), payload, atol=0.01)
    assert (block.frames, block.dropped, block.error) == (1, 1, None)
    assert cause in caplog.text


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cp_len": 8.0}, "cp_len must be an integer from 0 to 32"),
        ({"occupied_carriers": [1, 2]}, "occupied_carriers must be a list of lists"),
        ({"occupied_carriers": [[32]]}, "each of occupied_carriers must be .* -32 to 31"),
        ({"pilot_carriers": ((),)}, "pilot_carriers must be .* not all empty"),
        ({"pilot_symbols": [[1, 1]]}, "symbol 1 has 3 pilot_carriers but 2 pilot_symbols"),
        ({"pilot_symbols": [[0, 0], [0, 0, 0]]}, "not all zero"),
        ({"length_tag": ""}, "length_tag must be the key of a tag"),
    ],
)
def test_bad_arguments_are_named(changes, message):
    with pytest.raises(ValueError, match=message):
        equalizer(**changes)

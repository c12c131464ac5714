"""With frame tags, the stream blocks survive lost items, `unlock` and a change of code."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr

import gr_pcm
from flowgraphs import receiver, run_chain, sink_for, source_of, tag, tags_of
from gr_pcm import blocks as pcm
from gr_pcm.blocks.frame_tags import numbered_tag
from references import transmit, wait_until

CODE = gr_pcm.design(45, 64, "8pam", "set-partition")
TAGGED = {"frame_tag": "frame"}
BITS, RECEIVED, NOISE_VAR = transmit(CODE, 16, 1000)


def numbered(offset, number, name=None):
    made = numbered_tag(pmt.intern("frame"), number, pmt.intern(name) if name else pmt.PMT_NIL)
    made.offset = offset
    return made


def plain(offset, _number):
    return tag(offset, "frame", 0.25)


def damaged_source(frames, make_tag, dropped=(), added=(), every=1):
    """Tagged frames, less some items and with zeros before others. A tag goes with its item."""
    items = frames.ravel()
    origins = np.insert(np.arange(len(items)), added, -1)
    origins = origins[~np.isin(origins, dropped)]
    size = frames.shape[1]
    (starts,) = (origins % (every * size) == 0).nonzero()
    tags = [make_tag(int(index), int(origins[index]) // size) for index in starts]
    return source_of(np.where(origins < 0, 0, items[origins]).astype(items.dtype), tags)


def lost_frames(sink, bits=BITS):
    decoded = np.reshape(sink.data(), bits.shape)
    is_wrong = (decoded != bits).any(axis=1)
    assert [ok for _, ok in tags_of(sink, "crc_ok")] == (~is_wrong).tolist()
    return set(is_wrong.nonzero()[0].tolist())


def counter_of(flowgraph, sent, decoded, code=CODE, **options):
    errors = pcm.error_rate(code, **TAGGED, **options)
    rates = sink_for(errors)
    flowgraph.connect(sent, (errors, 0), blocks.null_sink(gr.sizeof_float))
    flowgraph.connect(decoded, (errors, 1), rates)
    return errors, rates


@pytest.mark.parametrize("make_tag", [numbered, plain])
@pytest.mark.parametrize(("fused", "max_items"), [(True, 10_000_000), (False, 500)])
def test_a_sample_dropped_or_added_every_100_frames_costs_only_its_frame(
    make_tag, fused, max_items
):
    touched = np.arange(50, 1000, 100)
    places = touched * CODE.n + [0, 1, 5, 9, 20, 31, 32, 40, 63, 63]
    source = damaged_source(RECEIVED, make_tag, dropped=places[::2], added=places[1::2])
    chain = receiver(CODE, NOISE_VAR, fused, **TAGGED)
    lost = lost_frames(run_chain(source, *chain, max_items=max_items))
    assert set(touched[:8]) <= lost <= set(touched)


def test_without_the_key_one_dropped_sample_still_spoils_the_rest():
    source, block = (
        damaged_source(RECEIVED[:20], plain, dropped=[70]),
        receiver(CODE, 0.02, True)[0],
    )
    run_chain(source, block)
    assert (block.frames, block.failed_frames) == (19, 18)


def test_sparse_tags_realign_at_the_next_one():
    source = damaged_source(RECEIVED[:40], plain, dropped=[13 * CODE.n + 2], every=10)
    sink = run_chain(source, *receiver(CODE, NOISE_VAR, True, **TAGGED))
    assert lost_frames(sink, BITS[:40]) == set(range(13, 20))


@pytest.mark.parametrize("fused", [False, True])
def test_numbers_keep_the_count_through_long_losses_and_insertions(fused):
    dropped = np.arange(10 * CODE.n + 7, 30 * CODE.n + 7)
    added = [50 * CODE.n + 3] * (5 * CODE.n)
    source = damaged_source(RECEIVED[:60], numbered, dropped, added)
    chain = receiver(CODE, NOISE_VAR, fused, **TAGGED)
    flowgraph, sink = gr.top_block(), sink_for(chain[-1])
    flowgraph.connect(source, *chain, sink)
    errors, _ = counter_of(flowgraph, damaged_source(BITS[:60], numbered), chain[-1])
    flowgraph.run()
    assert lost_frames(sink, BITS[:60]) == {*range(10, 31), 50}
    assert [number for _, (number, _) in tags_of(sink, "frame")] == list(range(60))
    assert (errors.frames, errors.frame_errors, chain[0].skipped_items) == (60, 22, 5 * CODE.n)


@pytest.mark.parametrize("second_number", [3, 8 + 2**16 + 1, 2**64 - 1])
def test_a_number_that_goes_back_or_leaps_is_a_restart(second_number):
    source = source_of(RECEIVED[:2], [numbered(0, 7), numbered(CODE.n, second_number)])
    sink = run_chain(source, *receiver(CODE, NOISE_VAR, True, **TAGGED))
    assert sink.data() == BITS[:2].ravel().tolist()


def test_a_receiver_waits_for_the_first_tag_and_says_if_none_came(caplog):
    samples = np.concatenate([np.ones(150, np.float32), RECEIVED[:3].ravel()])
    block = pcm.demapper_decoder(CODE, NOISE_VAR, **TAGGED)
    assert lost_frames(run_chain(source_of(samples, [plain(150, 0)]), block), BITS[:3]) == set()
    assert (block.skipped_items, caplog.text) == (150, "")
    assert run_chain(source_of(samples), pcm.demapper(CODE, 1, **TAGGED)).data() == []
    assert "no item had the tag 'frame'" in caplog.text


def test_an_encoder_pads_before_a_plain_tag_and_drops_a_damaged_numbered_frame():
    short = BITS[:3].copy()
    short[1, 5:] = 0
    cut = np.arange(CODE.k + 5, 2 * CODE.k)
    for make_tag, expected in (plain, short), (numbered, BITS[[0, 2]]):
        sink = run_chain(damaged_source(BITS[:3], make_tag, cut), pcm.encoder(CODE, **TAGGED))
        assert sink.data() == CODE.encode(expected).ravel().tolist()


def test_a_mapper_finds_the_pairs_of_labels_again():
    source = damaged_source(CODE.encode(BITS[:5]), numbered, dropped=[CODE.n + 3])
    chain = pcm.mapper(CODE, True, **TAGGED), *receiver(CODE, 0.01, True, iq=True, **TAGGED)
    assert lost_frames(run_chain(source, *chain), BITS[:5]) == {1}


def test_other_tags_and_the_variances_stay_with_their_frames():
    samples = np.concatenate([np.ones(9, np.float32), RECEIVED[:2].ravel()])
    variances = np.full(len(samples), NOISE_VAR, np.float32)
    samples[9::7], variances[9::7] = 50, 1e6
    source = source_of(samples, [tag(2, "mark", 1), plain(9, 0), tag(9 + 96, "mark", 2)])
    block = pcm.demapper_decoder(CODE, None, **TAGGED)
    flowgraph, sink = gr.top_block(), sink_for(block)
    flowgraph.connect(source, block, sink)
    flowgraph.connect(source_of(variances), (block, 1))
    flowgraph.run(20)
    assert lost_frames(sink, BITS[:2]) == set()
    assert (tags_of(sink, "mark"), tags_of(sink, "frame")) == ([(45 + 22, 2)], [(0, 0.25)])


def running_link(code, ebn0_db, estimates=False, **counting):
    """An endless link behind a throttle: its flowgraph, tagger, decoder, counter and BLERs."""
    tagger = pcm.frame_tagger(code)
    channel = pcm.awgn_channel(0, dtype="complex", code=code, **TAGGED)
    decoder = pcm.demapper_decoder(code, None, iq=True, whiten=True, **TAGGED)
    channel.set_ebn0_db(ebn0_db)
    if not estimates:
        decoder.set_ebn0_db(ebn0_db)
    flowgraph = gr.top_block()
    flowgraph.connect(
        source_of(BITS.ravel()[:9973], repeat=True),
        blocks.throttle(gr.sizeof_char, 4000 * code.k),
        tagger,
        pcm.encoder(code, whiten=True, **TAGGED),
        pcm.mapper(code, iq=True, **TAGGED),
        channel,
        blocks.multiply_const_cc(1),
        decoder,
    )
    return flowgraph, tagger, decoder, *counter_of(flowgraph, tagger, decoder, code, **counting)


def test_a_busy_link_recovers_from_each_unlock():
    flowgraph, _, decoder, errors, rates = running_link(CODE, 25, window=100)
    flowgraph.start(1000)
    try:
        for _ in range(5):
            flowgraph.lock()
            flowgraph.unlock()
            goal = errors.frames + 200
            wait_until(lambda goal=goal: errors.frames > goal and rates.data()[-1:] == [0])
    finally:
        flowgraph.stop()
        flowgraph.wait()
    assert errors.lost_at_unlock
    assert errors.frame_errors <= decoder.failed_frames  # No wrong frame had a good CRC.


@pytest.mark.parametrize("estimates", [False, True])
def test_a_change_of_preset_costs_no_frame(estimates):
    first = gr_pcm.preset("paper")
    flowgraph, tagger, decoder, errors, _ = running_link(first, 19, estimates)
    flowgraph.start(5000)
    try:
        for name in "k2048-n512", "k64-n128", "paper":
            code = gr_pcm.preset(name)
            tagger.set_code(code)
            wait_until(lambda code=code: errors._code == code)
    finally:
        flowgraph.stop()
        flowgraph.wait()
    assert (decoder.failed_frames, errors.frame_errors, errors.unpaired_frames) == (0, 0, 0)


def test_the_channel_and_the_rates_change_with_the_code_at_its_first_frame():
    names = ["k64-n128", "k256-n128"]
    tags = [numbered(0, 0, names[0]), numbered(5000, 1, names[1])]
    channel = pcm.awgn_channel(0, code=CODE, **TAGGED)
    channel.set_ebn0_db(0)
    noise = run_chain(source_of(np.zeros(9000, np.float32), tags), channel).data()
    unit = run_chain(source_of(np.zeros(9000, np.float32)), pcm.awgn_channel(1)).data()
    assert np.divide(noise, unit) == pytest.approx([1] * 5000 + [0.5] * 4000)

    tags = [numbered(0, 0, names[0]), numbered(64, 1, names[1]), numbered(320, 2, names[1])]
    sent = np.zeros(576, np.uint8)
    decoded = np.isin(np.arange(576), [0, 575]).astype(np.uint8)
    flowgraph = gr.top_block()
    errors, rates = counter_of(flowgraph, source_of(sent, tags), source_of(decoded, tags))
    flowgraph.run()
    assert (rates.data(), errors.frames, errors.bit_errors) == ([1, 0, 0.5], 3, 2)


@pytest.mark.parametrize(
    ("block", "dtype", "name", "cause"),
    [
        (lambda: pcm.encoder(CODE, **TAGGED), np.uint8, "nonsense", "preset must be"),
        (lambda: pcm.demapper(CODE, 1, **TAGGED), np.float32, "k64-n128", "use demapper_decoder"),
        (lambda: pcm.mapper(gr_pcm.design(8, 16, "4psk"), **TAGGED), np.uint8, "paper", "set iq"),
    ],
)
def test_a_preset_that_a_block_cannot_follow_ends_the_stream(block, dtype, name, cause):
    block = block()
    assert run_chain(source_of(np.zeros(999, dtype), [numbered(0, 0, name)]), block).data() == []
    assert cause in str(block.error)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: pcm.encoder(CODE, frame_tag=3), "frame_tag must be"),
        (lambda: pcm.decoder(CODE, frame_tag="a", length_tag="b"), "not both"),
        (lambda: pcm.frame_tagger(CODE, frame_tag=""), "frame_tag must be"),
        (lambda: pcm.frame_tagger(gr_pcm.preset("paper")).set_code(CODE), "must be a preset"),
        (lambda: pcm.awgn_channel(1).set_ebn0_db(3), "needs a code"),
        (lambda: pcm.awgn_channel(None), "noise_var"),
    ],
)
def test_bad_arguments_are_named(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()

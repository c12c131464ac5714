"""Print what slipped samples, a payload of zeros and an unknown channel cost the stream blocks."""

import numpy as np
from gnuradio import blocks, gr

import gr_pcm
from gr_pcm import blocks as pcm

FRAMES = 10_000
LONG_FRAMES = 2_000


def output_of(source, *chain, sink):
    flowgraph = gr.top_block()
    flowgraph.connect(source, *chain, sink)
    flowgraph.run()
    return sink


def transmitted(code, bits, noise_var, whiten=False):
    """The samples after the channel, and their frame tags."""
    sink = output_of(
        blocks.vector_source_b(bits.ravel().tolist()),
        pcm.frame_tagger(code),
        pcm.encoder(code, whiten=whiten),
        pcm.mapper(code),
        pcm.awgn_channel(noise_var),
        sink=blocks.vector_sink_f(),
    )
    return np.array(sink.data()), sink.tags()


def lost_frames(decoder, bits, samples, tags=()):
    """The indices of the frames that come out wrong, or not at all."""
    source = blocks.vector_source_f(samples.tolist(), False, 1, tags)
    decoded = np.reshape(
        output_of(source, decoder, sink=blocks.vector_sink_b()).data(), (-1, bits.shape[1])
    )
    is_lost = np.ones(len(bits), bool)
    is_lost[: len(decoded)] = (decoded != bits[: len(decoded)]).any(axis=1)
    return is_lost.nonzero()[0]


def random_bits(code, frames=FRAMES):
    return np.random.default_rng(0).integers(0, 2, (frames, code.k), np.uint8)


def slips(name, ebn0_db):
    """A sample of every 100th frame is dropped or repeated, in turns."""
    code = gr_pcm.preset(name)
    bits, noise_var = random_bits(code), code.noise_var(ebn0_db)
    samples, tags = transmitted(code, bits, noise_var)
    touched = np.arange(50, FRAMES, 100)
    places = touched * code.n + np.random.default_rng(1).integers(1, code.n, len(touched))
    copies = np.ones(len(samples), int)
    copies[places] = np.resize([0, 2], len(places))
    new_offsets = np.cumsum(copies) - copies
    for tag in tags:
        tag.offset = int(new_offsets[tag.offset])
    for key in "", "frame":
        decoder = pcm.demapper_decoder(code, noise_var, frame_tag=key)
        lost = lost_frames(decoder, bits, samples.repeat(copies), tags)
        others = len(np.setdiff1d(lost, touched))
        print(f"{name} at {ebn0_db} dB, frame_tag={key!r}: {len(lost)} lost, {others} untouched")


def whitening(name, ebn0_db):
    code = gr_pcm.preset(name)
    noise_var = code.noise_var(ebn0_db)
    random = random_bits(code, LONG_FRAMES)
    for payload, bits in ("random", random), ("zeros", 0 * random):
        for whiten in False, True:
            samples, _ = transmitted(code, bits, noise_var, whiten)
            lost = lost_frames(pcm.demapper_decoder(code, noise_var, whiten=whiten), bits, samples)
            print(f"{name} at {ebn0_db} dB, {payload}, whiten={whiten}: {len(lost)} lost")


def estimation(name, ebn0_db):
    code = gr_pcm.preset(name)
    bits, noise_var = random_bits(code), code.noise_var(ebn0_db)
    samples, _ = transmitted(code, bits, noise_var)
    lost = lost_frames(pcm.demapper_decoder(code, noise_var), bits, samples)
    print(f"{name} at {ebn0_db} dB, told the noise: {len(lost)} lost")
    for gain in 0.1, 10:
        lost = lost_frames(pcm.demapper_decoder(code, None), bits, gain * samples)
        print(f"{name} at {ebn0_db} dB, estimating at a gain of {gain}: {len(lost)} lost")


if __name__ == "__main__":
    print(f"Of {LONG_FRAMES:,} frames:")
    whitening("k5120-n2048", 8.95)
    print(f"Of {FRAMES:,} frames:")
    slips("paper", 5)
    estimation("paper", 3.5)
    estimation("k512-n512", 3)

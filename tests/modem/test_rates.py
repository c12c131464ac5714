"""A receiver follows a transmitter from preset to preset."""

import numpy as np
import pytest

import gr_pcm
from gr_pcm.modem import Receiver, Transmitter
from gr_pcm.packet import header


def heard(receiver, samples):
    return receiver.feed(np.concatenate(samples)) + receiver.flush()


def test_every_preset_is_followed():
    sender, random, samples, sent = Transmitter(), np.random.default_rng(0), [], []
    for name in reversed(gr_pcm.preset_names()):
        sender.code = gr_pcm.preset(name)
        sent.append((name, random.bytes(700)))
        samples.append(sender.burst(sent[-1][1]))
        assert abs(samples[-1].view(np.float32)).max() <= 0.7
    for start in None, gr_pcm.preset("k64-n128"):
        assert [(burst.preset, burst.data) for burst in heard(Receiver(start), samples)] == sent


def test_a_receiver_with_its_own_code_keeps_to_it_and_names_the_other():
    samples = [Transmitter(gr_pcm.preset("k768-n512")).burst(b"hello")]
    (burst,) = heard(Receiver(gr_pcm.design(100, 100)), samples)
    assert (burst.problem, "k768-n512" in burst.reason) == ("code", True)


def test_a_preset_of_a_later_release_is_reported(monkeypatch):
    monkeypatch.setattr(header, "PRESETS", [None] * 200 + ["paper"])
    (burst,) = heard(Receiver(), [Transmitter(gr_pcm.design(100, 100)).burst(b"hello")])
    assert (burst.problem, "newer" in burst.reason) == ("code", True)


def test_codes_that_differ_only_in_their_dependent_bits_are_told_apart():
    samples = [Transmitter(gr_pcm.design(100, 100, dependent=9)).burst(b"hello")]
    assert [one.problem for one in heard(Receiver(gr_pcm.design(100, 100)), samples)] == ["code"]


@pytest.mark.parametrize(("name", "size"), [("paper", 1), ("k64-n128", 3000), ("k1536-n512", 189)])
def test_a_bursts_length_and_its_silent_end_are_known_beforehand(name, size):
    transmitter = Transmitter(gr_pcm.preset(name), 3)
    samples = transmitter.burst(bytes(size))
    assert transmitter.burst_length(size) == len(samples)
    assert not samples[-transmitter.tail_length :].any()

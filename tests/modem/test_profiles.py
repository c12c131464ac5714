"""The profiles short and weak: what each is for, and what every profile must do."""

import tracemalloc

import numpy as np
import pytest

import gr_pcm
import impairments
from gr_pcm.cli import main
from gr_pcm.modem import Receiver, Transmitter
from gr_pcm.modem.profiles import PROFILES
from references import ROOT

SPS = 2
NAMES = ["short", "weak"]
# Each profile's packet, the Es/N0 at which it must lose under 1%, and its most symbols.
BARS = {"short": (16, 8, 220), "weak": (100, -8, 10_500)}
FAST = gr_pcm.preset("k256-n512")


@pytest.fixture
def random():
    return np.random.default_rng(0)


def ends(profile, code=None, sps=SPS):
    return Transmitter(code, sps, profile=profile), Receiver(code, sps, profile=profile)


def on_the_air(sender, packet, esn0_db, random, **faults):
    burst = sender.burst(packet)
    symbols = impairments.symbols_in(burst, SPS)
    faults = impairments.any_gain(random) | faults
    return impairments.impaired(burst, symbols, esn0_db, random, sps=SPS, **faults)


def noise(count, random):
    return random.standard_normal(2 * count, np.float32).view(np.complex64)


def outcomes(bursts):
    return [burst.problem or burst.data for burst in bursts]


@pytest.mark.parametrize(("profile", "count"), [("short", 300), ("weak", 30)])
def test_packets_arrive_at_the_specified_level_even_if_inverted(profile, count, random):
    length, esn0_db, max_symbols = BARS[profile]
    sender, receiver = ends(profile)
    assert len(sender.burst(bytes(length))) <= max_symbols * SPS
    good = []
    for number in range(count):
        packet, offset, sign = random.bytes(length), random.uniform(-0.05, 0.05), (-1) ** number
        samples = on_the_air(sender, packet, esn0_db, random, offset=offset, inverted=sign < 0)
        for burst in receiver.feed(samples):
            if burst.ok:
                assert burst.data == packet
                assert burst.frequency_offset * SPS == pytest.approx(sign * offset, abs=1e-3)
                good.append(burst.esn0_db)
    assert len(good) >= 0.99 * count
    assert np.mean(good) == pytest.approx(esn0_db, abs=0.3)


def test_the_slowest_preset_is_received_11_db_below_the_noise(random):
    sender, receiver = (
        Transmitter(gr_pcm.preset("k512-n16384"), SPS, profile="weak"),
        ends("weak")[1],
    )
    packets = [random.bytes(60) for _ in range(6)]
    heard = [receiver.feed(on_the_air(sender, packet, -11, random)) for packet in packets]
    assert list(map(outcomes, heard)) == [[packet] for packet in packets]


def test_a_long_weak_burst_keeps_its_clock(random):
    sender, receiver = ends("weak")
    signal = sender.burst(bytes(300))
    signal = impairments.propagated(
        signal, impairments.symbols_in(signal, SPS), random, sps=SPS, ppm=50
    )
    for _ in range(20):
        (burst,) = receiver.feed(impairments.received(signal, -9, random, sps=SPS))
        assert burst.esn0_db == pytest.approx(-9, abs=1)


@pytest.mark.parametrize("profile", NAMES)
def test_dc_a_tone_and_impulses_hide_no_burst(profile, random):
    length, esn0_db, _ = BARS[profile]
    faults = {"dc": 10, "tones": [(0.21, 10)], "impulse_db": 40 if profile == "weak" else None}
    sender, receiver = ends(profile)
    packets = [random.bytes(length) for _ in range(4)]
    bursts = np.concatenate([np.zeros(2000), *map(sender.burst, packets), np.zeros(2000)])
    symbols = 4 * impairments.symbols_in(sender.burst(packets[0]), SPS)
    samples = impairments.impaired(bursts, symbols, esn0_db + 4, random, sps=SPS, **faults)
    assert outcomes(receiver.feed(samples)) == packets


@pytest.mark.parametrize("profile", NAMES)
def test_the_result_does_not_depend_on_how_the_stream_is_cut(profile, random):
    sender, receiver = ends(profile, FAST)
    levels = [-14, -12.5, -12, 0, 3, 3, 4, 5, 30]
    samples = np.concatenate([on_the_air(sender, b"cut", level, random) for level in levels])

    def reports(pieces):
        bursts = [burst for piece in pieces for burst in receiver.feed(piece)] + receiver.flush()
        return [(one.position, one.esn0_db, one.problem, one.data) for one in bursts]

    whole = reports([samples])
    assert len(whole) >= 4
    assert reports(np.split(samples, np.sort(random.integers(0, len(samples), 300)))) == whole


@pytest.mark.parametrize("sps", [2, 5])
@pytest.mark.parametrize("profile", NAMES)
def test_each_clean_burst_is_reported_once_and_by_its_own_last_sample(profile, sps, random):
    sender, receiver = ends(profile, gr_pcm.preset("k512-n128"), sps)
    position = 0
    for sequence in range(12):
        gap = np.zeros(random.integers(0, 700) * (sequence % 2), np.complex64)
        samples = np.concatenate([gap, sender.burst(b"x")])
        (burst,) = receiver.feed(samples)
        assert (burst.data, burst.sequence) == (b"x", sequence)
        assert burst.position == pytest.approx(position + len(gap), abs=1)
        position += len(samples)
    assert receiver.flush() == []


@pytest.mark.parametrize("profile", NAMES)
def test_any_length_and_any_code_is_carried(profile, random):
    receiver = ends(profile)[1]
    for name, length in [(None, 1), (None, 1020), ("k2048-n512", 65_535), ("paper", 17)]:
        packet = random.bytes(length)
        sender = Transmitter(name and gr_pcm.preset(name), SPS, profile=profile)
        (burst,) = receiver.feed(on_the_air(sender, packet, 32, random))
        assert (burst.data, burst.preset) == (packet, name or PROFILES[profile].preset)

    sender, own_receiver = ends(profile, gr_pcm.design(50, 31, "8psk"))
    assert outcomes(own_receiver.feed(sender.burst(b"own"))) == [b"own"]
    assert outcomes(receiver.feed(sender.burst(b"own"))) == ["code"]


def test_the_longest_weak_packet_is_as_the_manual_says():
    sender = Transmitter(profile="weak")
    assert len(sender.checked(bytes(58_236))) == 58_236
    with pytest.raises(ValueError, match="4,194,304 symbols"):
        sender.burst(bytes(58_237))


@pytest.mark.parametrize("profile", NAMES)
def test_a_packet_sent_again_is_the_same_codewords(profile):
    sender, receiver = ends(profile, FAST)
    first, second = receiver.feed(np.append(sender.burst(b"again"), sender.burst(b"again")))
    assert (first.sequence, second.sequence) == (0, 1)
    np.testing.assert_allclose(first.symbols, second.symbols, atol=0.1)


@pytest.mark.parametrize(("field", "words"), [("version", "version 3"), ("kind", "kind 3")])
@pytest.mark.parametrize("profile", NAMES)
def test_a_later_version_or_kind_is_reported(profile, field, words):
    sender, receiver = ends(profile, FAST)
    sender._blank_header = sender._blank_header._replace(**{field: 3})
    (burst,) = receiver.feed(sender.burst(b"x"))
    assert (burst.problem, words in burst.reason) == ("format", True)


@pytest.mark.parametrize("profile", NAMES)
def test_a_damaged_header_is_reported(profile):
    sender, receiver = ends(profile, FAST)
    samples = sender.burst(b"x")
    samples[receiver.preamble_length + 6 * SPS :] = 0
    assert outcomes(receiver.feed(samples)) == ["header"]


@pytest.mark.parametrize("profile", NAMES)
def test_noise_sweeps_and_other_profiles_give_nothing_in_flat_memory(profile, random):
    receiver = ends(profile)[1]
    others = [ends(name)[0].burst(random.bytes(100)) for name in PROFILES if name != profile]
    sweep = np.exp(1j * np.pi * np.arange(-512, 512) ** 2 / 2048)
    silence = np.zeros(5000, np.complex64)
    bursts = receiver.feed(np.concatenate([*others, silence, sweep, silence]))
    tracemalloc.start()
    bursts += [burst for _ in range(8) for burst in receiver.feed(noise(1 << 18, random))]
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert (bursts + receiver.flush(), held < 8e6) == ([], True)


@pytest.mark.parametrize("offset", [0.125, 0.14])
def test_the_mirror_image_of_chirps_is_no_burst(offset):
    options = {"profile": "weak", "frequency_offset": offset}
    samples = Transmitter(FAST, SPS, **options).burst(b"x")
    for stream in samples, samples.conj():
        assert outcomes(Receiver(FAST, SPS, **options).feed(stream)) == [b"x"]


def test_a_short_header_is_read_though_the_carrier_has_turned_by_its_end(random):
    """Without the tries at other frequencies, one header in 25 is lost here."""
    sender, receiver = ends("short", gr_pcm.preset("k64-n128"))
    heard = [receiver.feed(on_the_air(sender, b"x", 5.5, random)) for _ in range(400)]
    assert sum(burst.sequence is not None for bursts in heard for burst in bursts) >= 392


def test_a_short_burst_is_found_right_behind_one_50_db_stronger(random):
    sender, receiver = ends("short")
    bursts = [sender.burst(random.bytes(16)) * gain for gain in [300, 1] * 40]
    samples = np.concatenate(bursts)
    samples += noise(len(samples), random) * (sender.noise_var(12) / 2) ** 0.5
    assert sum(burst.ok for burst in receiver.feed(samples)) >= 77


@pytest.mark.parametrize(("profile", "share"), [("standard", 0.41), ("short", 0.75)])
def test_a_faint_preamble_with_no_header_is_not_reported(profile, share, random):
    """Noise makes such a match now and then. Here a part of a true preamble stands in for it."""
    sender, receiver = ends(profile)
    start = sender.burst(b"x")[: receiver.preamble_length + 6 * SPS]
    reports = []
    for kept in 1, share:
        samples = 1e-3 * noise(5000, random)
        length = 6 * SPS + round(kept * receiver.preamble_length)
        samples[1000:][:length] += start[:length]
        reports.append(outcomes(receiver.feed(samples) + receiver.flush()))
    assert reports == [["header"], []]


def test_the_manual_has_the_commands_table(capsys):
    assert main(["profiles"]) == 0
    page = (ROOT / "docs/profiles.md").read_text().replace("`", "").replace(" | ", " ")
    rows = [
        " ".join(line.split()) for line in capsys.readouterr().out.splitlines()[-len(PROFILES) :]
    ]
    assert [row.split()[0] for row in rows if row in page] == list(PROFILES)


@pytest.mark.parametrize("end", [Transmitter, Receiver])
def test_an_unknown_profile_is_refused_with_the_names(end):
    assert end(profile="Weak").profile == "weak"
    with pytest.raises(ValueError, match=r"profile must be one of 'standard', 'short', 'weak'"):
        end(profile="long")

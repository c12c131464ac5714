"""The simulator of throughput, against closed forms, error-rate curves and the capacity."""

import json
import math

import pytest
from scipy import integrate, stats

import gr_pcm
from gr_pcm.channels import Channel

# This one carries 2 bits a complex symbol, so its Es/N0 is 3.01 dB above its Eb/N0.
CODE = gr_pcm.design(64, 64, "4pam", crc="crc32")
DOUBLE_DB = 10 * math.log10(2)
FRAMES = 3000


class TwoRayleighCopies(Channel):
    """What maximum-ratio combining makes of two copies."""

    def power_gains(self, random, n):
        return random.exponential(size=(2, n)).sum(axis=0)


class BlockFading(Channel):
    def power_gains(self, random, n):
        return random.exponential()


class HiddenNoise(Channel):
    """Its noise is 6 dB stronger than the receiver is told."""

    def noise(self, random, gaussian):
        return 2 * gaussian


def bler_at(esn0_db, channel="awgn", frames=20_000):
    """The error rate by the other simulator, on other frames, and so many that it is near exact."""
    settings = {"list_size": 1, "channel": channel, "seed": 9, "errors": frames, "workers": 1}
    (point,) = gr_pcm.simulate(CODE, esn0_db - DOUBLE_DB, max_frames=frames, **settings).points
    assert 0.15 < point.bler < 0.85
    return point.bler


def assert_binomial(count, trials, probability):
    low, high = stats.binom.interval(0.9995, trials, probability)
    assert low <= count <= high


def rayleigh_capacity(esn0_db):
    snr = 10 ** (esn0_db / 10)
    return integrate.quad(lambda gain: math.log2(1 + gain * snr) * math.exp(-gain), 0, 50)[0]


def test_repeats_follow_from_the_error_rate():
    bler = bler_at(9)
    results = gr_pcm.simulate_throughput(CODE, 9, list_size=1, frames=FRAMES, max_transmissions=3)
    point = results.at(9, "repeats")
    assert_binomial(point.lost, FRAMES, bler**3)
    assert point.transmissions / FRAMES == pytest.approx(1 + bler + bler**2, rel=0.04)
    assert point.requests == point.transmissions - FRAMES
    assert results.throughput(point) == pytest.approx(2 * (1 - bler), rel=0.06)


@pytest.mark.parametrize("copies", [2, 4])
def test_chase_combining_gains_3_db_for_twice_the_copies(copies):
    esn0_db = 9 - 10 * math.log10(copies)
    settings = {"list_size": 1, "frames": FRAMES, "max_transmissions": copies}
    point = gr_pcm.simulate_throughput(CODE, esn0_db, **settings).at(esn0_db, "chase")
    # A few frames pass with fewer copies, and would have failed with all.
    assert point.lost / FRAMES == pytest.approx(bler_at(9), abs=0.04)


def test_chase_combining_weights_each_faded_copy():
    settings = {"list_size": 1, "frames": 200, "max_transmissions": 2, "channel": "rayleigh"}
    point = gr_pcm.simulate_throughput(CODE, 7, **settings).at(7, "chase")
    assert_binomial(point.lost, 200, bler_at(7, TwoRayleighCopies(), frames=4000))


@pytest.mark.parametrize(
    ("make_code", "channel", "least_share"),
    [
        (lambda: gr_pcm.preset("k1536-n512"), "awgn", 0.75),
        (lambda: gr_pcm.preset("k1536-n512"), "rayleigh", 0.68),
        (lambda: gr_pcm.preset("k1536-n512"), BlockFading(), 0.6),
        (lambda: gr_pcm.design(1500, 300, "64qam", list_size=32), "awgn", 0.65),
    ],
    ids=["awgn", "rayleigh", "block fading", "complex"],
)
def test_freezing_is_a_little_below_the_capacity_and_far_above_repeats(
    make_code, channel, least_share
):
    settings = {"channel": channel, "frames": 40, "max_transmissions": 6}
    results = gr_pcm.simulate_throughput(make_code(), [7, 12], **settings)
    for point in results.curve("freezing"):
        esn0_db = point.esn0_db
        is_still = channel == "awgn"
        capacity = math.log2(1 + 10 ** (esn0_db / 10)) if is_still else rayleigh_capacity(esn0_db)
        assert results.capacity(esn0_db) == pytest.approx(capacity, rel=0.02)
        assert least_share * capacity < results.throughput(point) < capacity
        assert results.throughput(point) > 1.3 * results.throughput(results.at(esn0_db, "chase"))
        assert (point.transmissions, point.lost) == (40, 0)


def test_freezing_gets_no_more_than_a_channel_holds_that_is_worse_than_it_seems():
    code = gr_pcm.preset("k512-n512")
    settings = {"channel": HiddenNoise(), "frames": 20, "max_transmissions": 1}
    results = gr_pcm.simulate_throughput(code, 6, **settings)
    point = results.at(6)
    assert point.requests > 3 * point.frames
    assert 0.3 < results.throughput(point) < math.log2(1 + 10**0.6 / 4)


@pytest.mark.parametrize("channel", ["awgn", "rayleigh"])
def test_all_arrives_with_no_noise_and_nothing_with_no_signal(channel):
    results = gr_pcm.simulate_throughput(CODE, [-200, 200], channel=channel, frames=5)
    assert [results.throughput(point) for point in results.points] == [0, 0, 0, 2, 2, 2]
    assert results.at(-200).resent_bits == 5 * CODE.k
    assert results.at(-200, "chase").transmissions == 5 * 16


def test_wrong_frames_that_pass_the_crc_are_counted_and_deliver_nothing():
    code = gr_pcm.design(64, 64, "4pam", crc="crc6")
    settings = {"list_size": 1, "frames": FRAMES, "max_transmissions": 4}
    results = gr_pcm.simulate_throughput(code, [-30, 0], **settings)
    for strategy in "chase", "repeats":
        point = results.at(-30, strategy)
        assert_binomial(point.undetected, point.transmissions, 2**-6)
        assert (point.delivered, results.throughput(point)) == (0, 0)
    # Of the first tries, 1 in 64 passes, as for repeats. Later tries add to those.
    assert results.at(0).undetected > FRAMES / 64 * 0.7


def test_bits_that_are_sent_again_are_paid_for_even_if_their_frame_is_wrong():
    results = gr_pcm.ThroughputResults({"k": 100, "n": 50, "dimensions": 1}, "")
    point = gr_pcm.ThroughputPoint("freezing", 0, 10, 10, resent_bits=400, undetected=1)
    assert results.throughput(point) == (900 - 400) / 250


def test_a_code_with_no_crc_never_asks_again():
    code = gr_pcm.Code("2pam", [0, 1], frozen=[1, 0])  # It sends one bit twice.
    with pytest.warns(UserWarning, match="no CRC"):
        results = gr_pcm.simulate_throughput(code, 0, frames=FRAMES)
    for point in results.points:
        assert point.requests == 0
        assert_binomial(point.undetected, FRAMES, stats.norm.sf(math.sqrt(2)))


@pytest.mark.parametrize("channel", ["awgn", "rayleigh", BlockFading()])
def test_the_counts_depend_on_the_seed_and_on_nothing_else(channel, monkeypatch):
    def counts(esn0_db, **settings):
        results = gr_pcm.simulate_throughput(CODE, esn0_db, channel=channel, frames=40, **settings)
        return results.points[-3:]

    expected = counts(7, workers=1)
    assert counts(7, seed=1) != expected
    monkeypatch.setattr("gr_pcm.simulation.counting._FIRST_TASK_FRAMES", 3)
    assert counts([4, 7], workers=2) == expected


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"code": "paper"}, "code must be a Code"),
        ({"esn0_db": "3:x"}, "Es/N0 must be a number"),
        ({"esn0_db": 300}, "esn0_db must be a finite number from -200 to 200"),
        ({"esn0_db": []}, "number of values of Es/N0"),
        ({"frames": 0}, "frames must be an integer from 1"),
        ({"max_transmissions": 257}, "max_transmissions must be an integer from 1 to 256"),
        ({"channel": "rain"}, "channel must be one of"),
    ],
)
def test_bad_arguments_are_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        gr_pcm.simulate_throughput(**{"code": CODE, "esn0_db": 3} | settings)


def test_a_file_of_an_own_channel_has_the_counts_and_no_capacity(tmp_path):
    results = gr_pcm.simulate_throughput(CODE, [3, 9], channel=BlockFading(), frames=10)
    results.save(tmp_path / "own.json")
    loaded = gr_pcm.load_throughput(tmp_path / "own.json")
    assert loaded == results
    with pytest.raises(ValueError, match="set `channel` first"):
        loaded.capacity(3)
    with pytest.raises(ValueError, match="one of the values that were simulated"):
        loaded.at(4)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda file: file.update(version=2), "needs a newer gr-pcm"),
        (lambda file: file.update(format="gr-pcm result"), "not a throughput file"),
        (lambda file: file.update(dimensions=0), "dimensions must be"),
        (lambda file: file.pop("k"), "the field 'k'"),
        (lambda file: file["points"][0].update(lost=11), "lost of freezing at 3 dB"),
        (lambda file: file["points"][1].update(strategy="freezing"), "the same strategy"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, damage, message):
    path = tmp_path / "counts.json"
    gr_pcm.simulate_throughput(CODE, 3, frames=10).save(path)
    document = json.loads(path.read_text())
    damage(document)
    path.write_text(json.dumps(document))
    with pytest.raises(ValueError, match=message):
        gr_pcm.load_throughput(path)

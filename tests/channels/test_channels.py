"""What holds for every channel, built in or a user's own."""

import json
import pickle
import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, special, stats

import gr_pcm
from gr_pcm.channels import Awgn, Channel, FadingState, Rayleigh, Rician
from gr_pcm.channels.names import BUILT_IN, checked_channel
from gr_pcm.simulation.scheme import Pcm
from gr_pcm.simulation.trial import Trial
from references import ROOT, is_plausible

CODE = gr_pcm.design(20, 33, "4pam", crc="crc6")
# One bit, sent twice.
REPETITION = gr_pcm.Code("2pam", [0, 1], [True, False])


class Nakagami(Channel):
    def __init__(self, m):
        self.m = m

    def power_gains(self, random, n):
        return random.gamma(self.m, 1 / self.m, n)


class Impulses(Channel):
    """One sample in ten has nine times the noise power."""

    def noise(self, random, gaussian):
        return gaussian * np.where(random.random(len(gaussian)) < 0.1, 3, 1)


def rician_power(k):
    return stats.ncx2(2, 2 * k, scale=1 / (2 * (k + 1)))


# Each channel, and the distribution of its power gain from SciPy.
FADING = [
    (Rayleigh(), stats.expon()),
    (Rician(0.5), rician_power(0.5)),
    (Rician(4), rician_power(4)),
    (Rician(300), rician_power(300)),
    (Nakagami(2), stats.gamma(2, scale=1 / 2)),
]
every_fading = pytest.mark.parametrize(("channel", "power"), FADING, ids=lambda v: str(v)[:24])


def mean_of(function, distribution):
    ends = distribution.ppf(1e-10), distribution.isf(1e-10)
    return integrate.quad(lambda x: function(x) * distribution.pdf(x), *ends, limit=200)[0]


def test_every_built_in_channel_is_tried_here():
    assert set(BUILT_IN.values()) - {type(channel) for channel, _ in FADING} == {Awgn}


@every_fading
def test_the_simulator_draws_the_gains_that_the_model_has(channel, power):
    frames = Trial(Pcm(CODE, 1, False), channel, seed=0, ebn0_db=3).frames(0, 3000)
    gains = CODE.noise_var(3) / frames.noise_var
    assert stats.kstest(gains.ravel(), power.cdf).pvalue > 1e-3
    noise = (frames.received - CODE.modulate(frames.bits)) / np.sqrt(frames.noise_var)
    assert stats.kstest(noise.ravel(), "norm").pvalue > 1e-3
    assert stats.pearsonr(gains.ravel(), noise.ravel() ** 2)[1] > 1e-3
    drawn = channel.power_gains(np.random.default_rng(0), 100_000)
    assert stats.kstest(drawn, power.cdf).pvalue > 1e-3


@every_fading
def test_prediction_and_simulation_give_maximal_ratio_combining(channel, power):
    """By Craig's formula, the error rate is an integral of the gain's generating function."""
    ratio = 1 / (2 * REPETITION.noise_var(5))

    def of_two_branches(angle):
        return mean_of(lambda gain: np.exp(-gain * ratio / np.sin(angle) ** 2), power) ** 2

    angles, weights = special.roots_legendre(12)
    expected = weights @ [of_two_branches((angle + 1) * np.pi / 4) for angle in angles] / 4
    assert gr_pcm.predict_bler(REPETITION, 5, channel=channel) == pytest.approx(expected, rel=0.03)
    (point,) = gr_pcm.simulate(REPETITION, 5, list_size=1, channel=channel, errors=400).points
    assert is_plausible(point.frame_errors, point.frames, expected, expected)


@every_fading
def test_the_limits_of_a_gaussian_input_are_the_integrals(channel, power):
    k, n = 300, 200
    noise_var = n / (
        k * 10 ** (gr_pcm.shannon_limit(k, n, "complex-gaussian", channel=channel) / 10)
    )
    assert mean_of(lambda g: np.log2(1 + g / noise_var), power) == pytest.approx(k / n, abs=0.006)

    ebn0_db = gr_pcm.normal_approximation(k, n, "complex-gaussian", 1e-3, channel=channel)
    ratio = k / n * 10 ** (ebn0_db / 10)
    mean = mean_of(lambda g: np.log(1 + g * ratio), power)
    variance = mean_of(lambda g: (np.log(1 + g * ratio) - mean) ** 2, power)
    variance += 1 - mean_of(lambda g: 1 / (1 + g * ratio), power) ** 2
    nats = n * mean - np.sqrt(n * variance) * stats.norm.isf(1e-3) + np.log(n) / 2
    assert nats / np.log(2) == pytest.approx(k, abs=1.5)


@every_fading
def test_a_constellations_capacities_are_their_means_over_the_fades(channel, power):
    gains = power.ppf((np.arange(200) + 0.5) / 200)
    for capacity in (
        lambda *noise, **fading: gr_pcm.capacity("4pam", *noise, **fading),
        lambda *noise, **fading: gr_pcm.bicm_capacity("4pam", "gray", *noise, **fading),
        lambda *noise, **fading: gr_pcm.level_capacities("4pam", "gray", *noise, **fading)[1],
    ):
        expected = np.mean([capacity(0.2 / gain) for gain in gains])
        assert capacity(0.2, channel=channel) == pytest.approx(expected, abs=0.004)


@pytest.mark.parametrize("channel", [Awgn(), Rayleigh(), Rician(4), Rician(0.1 + 0.2)], ids=repr)
def test_a_name_stands_for_its_channel(channel):
    assert checked_channel(channel.name.upper()) == channel == pickle.loads(pickle.dumps(channel))
    by_name, by_object = (gr_pcm.simulate(CODE, 3, channel=c) for c in (channel.name, channel))
    assert by_name.points == by_object.points


def test_rician_fading_lies_between_rayleigh_fading_and_none():
    def counts(channel):
        return gr_pcm.simulate(CODE, 4, channel=channel).points

    def needed(channel):
        return gr_pcm.required_ebn0_db(CODE, channel=channel)

    assert counts(Rician(0)) == counts(Rayleigh())
    assert needed(Rician(0)) == pytest.approx(needed(Rayleigh()), abs=1e-6)
    assert needed(Rician(1e6)) == pytest.approx(needed(Awgn()), abs=1e-3)


@pytest.mark.parametrize("constellation", ["2pam", "bpsk"])
def test_a_users_noise_is_what_the_frames_get(constellation):
    code = gr_pcm.Code(constellation, [0, 1], [True, False])
    # The two samples' variances add up to 2, 10 or 18 times that of Gaussian noise.
    tails = stats.norm.sf(np.sqrt(4 * 10**0.4 / np.array([2, 10, 18])))
    expected = tails @ [0.81, 0.18, 0.01]
    (point,) = gr_pcm.simulate(code, 4, list_size=1, channel=Impulses(), errors=400).points
    assert is_plausible(point.frame_errors, point.frames, expected, expected)


def test_a_users_channel_gives_the_same_counts_on_any_workers_and_after_a_pause(tmp_path):
    run = {"ebn0_db": [2, 3], "channel": Nakagami(1.5)}
    whole = gr_pcm.simulate(CODE, workers=1, **run)
    gr_pcm.simulate(CODE, errors=17, output=tmp_path / "curve", **run)
    assert gr_pcm.simulate(CODE, workers=3, output=tmp_path / "curve", **run).points == whole.points
    assert gr_pcm.simulate(CODE, seed=1, **run).points != whole.points


def test_a_subclass_of_a_built_in_channel_is_drawn_by_its_own_methods():
    class Blocked(Rayleigh):
        def power_gains(self, random, n):
            return 0

    (point,) = gr_pcm.simulate(CODE, 30, channel=Blocked(), max_frames=50).points
    assert point.frame_errors == 50


def test_a_file_is_never_extended_with_another_channel_of_the_same_name(tmp_path):
    path = tmp_path / "curve.json"
    gr_pcm.simulate(CODE, 3, channel=Nakagami(2), output=path)
    before = path.read_bytes()
    with pytest.raises(ValueError, match="different experiment, with another channel_digest"):
        gr_pcm.simulate(CODE, 4, channel=Nakagami(3), output=path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("channel", "version", "title", "has_limits"),
    [
        ("rayleigh", 1, "Rayleigh fading", True),
        ("rician:4", 2, "Rician fading, K = 4", True),
        (Nakagami(2), 2, "Nakagami", False),
    ],
)
def test_a_saved_curve_names_its_channel(tmp_path, channel, version, title, has_limits):
    path = tmp_path / "curve.json"
    gr_pcm.simulate(CODE, [1, 3], channel=channel, output=path)
    assert json.loads(path.read_text())["version"] == version
    gr_pcm.plot_results(gr_pcm.load_results(path), tmp_path / "curve.svg")
    figure = (tmp_path / "curve.svg").read_text()
    assert f"20 bits in 33 symbols, {title}" in figure
    assert ("Shannon limit (capacity), uniform 4pam" in figure) == has_limits


def test_two_channels_of_one_class_get_their_own_designs_and_searches():
    mild, severe = Nakagami(20), Nakagami(0.5)
    assert gr_pcm.design(64, 64, "4pam", channel=mild) != gr_pcm.design(
        64, 64, "4pam", channel=severe
    )
    settings = {"constellation": "2pam", "crc": "crc8", "rounds": 0, "bler": 0.1}
    optima = [gr_pcm.optimize(8, 32, 1, workers=1, channel=c, **settings) for c in (mild, severe)]
    assert optima[0].required_ebn0_db + 1 < optima[1].required_ebn0_db
    assert optima[0].channel == "Nakagami"


@pytest.mark.usefixtures("empty_folder")
def test_the_example_is_short_and_its_own_design_wins():
    example = ROOT / "examples/own_channel.py"
    assert len(example.read_text().splitlines()) < 40
    own, other = runpy.run_path(str(example))["curves"]
    assert own.at(5).interval[1] < other.at(5).interval[0]
    assert Path("own_channel.png").read_bytes().startswith(b"\x89PNG")


def channel_with(**methods):
    return type("Mine", (Channel,), methods)()


@pytest.mark.parametrize(
    ("channel", "cause"),
    [
        ("rice", "one of 'awgn', 'rayleigh', 'rician:K_FACTOR', or a gr_pcm.channels.Channel"),
        (None, "channel must be one of"),
        ("rician", "written as rician:K_FACTOR"),
        ("rician:four", "written as rician:K_FACTOR"),
        ("rician:-1", "k_factor must be"),
        ("rician:nan", "k_factor must be"),
        ("awgn:3", "written as awgn"),
        (Rayleigh, r"an instance: write Rayleigh\(...\)"),
        (channel_with(power_gains=lambda *_: [1, 1]), "gains of Mine must have shape"),
        (channel_with(power_gains=lambda *_: -1), "gains of Mine must be from 0"),
        (channel_with(power_gains=lambda *_: np.nan), "gains of Mine must be from 0"),
        (channel_with(power_gains=lambda *_: 1j), "gains of Mine must hold real numbers"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_channel_is_refused_wherever_one_is_taken(channel, cause):
    for call in (
        lambda: gr_pcm.simulate(CODE, 3, channel=channel),
        lambda: gr_pcm.design(8, 16, "4pam", channel=channel),
        lambda: gr_pcm.predict_bler(CODE, 3, channel=channel),
        lambda: gr_pcm.shannon_limit(8, 16, channel=channel),
    ):
        with pytest.raises(ValueError, match=cause):
            call()


@pytest.mark.parametrize(
    ("noise", "cause"),
    [
        (lambda gaussian: gaussian[1:], "must have shape"),
        (lambda gaussian: gaussian * 1j, "must hold real numbers"),
        (lambda gaussian: gaussian * np.inf, "must be finite"),
    ],
)
def test_bad_noise_is_refused(noise, cause):
    with pytest.raises(ValueError, match=f"the noise of Mine {cause}"):
        gr_pcm.simulate(CODE, 3, channel=channel_with(noise=lambda _, __, given: noise(given)))


@pytest.mark.parametrize(
    ("states", "cause"),
    [
        ([], "1 to 1,000 pairs"),
        ([FadingState(1, 1 / 1001)] * 1001, "1 to 1,000 pairs"),
        ([FadingState(1, 0.5)], "add up to 1"),
        ([FadingState(-1, 1)], "power gains from 0"),
    ],
    ids=range(4),
)
def test_bad_fading_states_are_refused(states, cause):
    with pytest.raises(ValueError, match=cause):
        gr_pcm.capacity("2pam", 1, channel=channel_with(fading_states=lambda *_: states))

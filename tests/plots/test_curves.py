"""What a figure draws is what its legend says."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import gr_pcm
from gr_pcm.plots.curves import draw_curves


def lines_by_name(curves):
    legend = draw_curves(Figure().subplots(), curves, [curve.label for curve in curves])
    return {name.strip(): line for line, name in zip(*legend)}


@pytest.mark.parametrize(
    ("name", "channel", "points"),
    [("paper", "rayleigh", "uniform 8pam"), ("k128-n128", "awgn", "shaped 4 real points")],
)
def test_each_line_is_what_the_legend_calls_it(name, channel, points):
    code = gr_pcm.preset(name)
    curve = gr_pcm.simulate(code, [2, 7], channel=channel, max_frames=200)
    lines = lines_by_name([curve])
    with_errors = [[point.ebn0_db, point.bler] for point in curve.points if point.frame_errors]
    assert lines[curve.label].get_xydata().tolist() == with_errors

    own = {"constellation": code.points, "probabilities": code.probabilities, "channel": channel}
    limit = lines[f"Shannon limit (capacity), {points}"].get_xdata()[0]
    assert limit == pytest.approx(gr_pcm.shannon_limit(code.k, code.n, **own), abs=1e-4)
    for words, signal in (points, own), ("Gaussian input", {"channel": channel}):
        ebn0_db, bler = lines[f"normal approximation, {words}"].get_xydata()[5]
        expected = gr_pcm.normal_approximation(code.k, code.n, bler=bler, **signal)
        assert ebn0_db == pytest.approx(expected, abs=1e-4)


class Uncoded:
    """A user's own scheme, whose description holds no points."""

    k = n = 16
    labelled_points = np.array([-1.0, 1.0])
    label = "uncoded"

    def encode(self, bits):
        return bits

    def decode(self, received, noise_var):
        return gr_pcm.DecodeResult(received > 0, np.ones(len(received), bool))

    def description(self):
        return {"scheme": "uncoded", "code": {}, "decoder": {}}


def test_a_users_own_scheme_is_drawn_alone_or_before_one_of_ours(tmp_path):
    gr_pcm.simulate(Uncoded(), [2, 4], output=tmp_path / "own.json")
    own = gr_pcm.load_results(tmp_path / "own.json")
    ours = gr_pcm.simulate(gr_pcm.Code("2pam", [0, 1], [1, 1, 1, 0]), [2, 4])
    assert list(lines_by_name([own])) == ["uncoded"]
    assert "Shannon limit (capacity), uniform 2pam" in lines_by_name([own, ours])
    gr_pcm.plot_results(own, tmp_path / "own.svg")
    assert "16 bits in 16 symbols, AWGN" in (tmp_path / "own.svg").read_text()

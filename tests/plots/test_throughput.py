"""What a figure of throughput draws is what its legend says."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import gr_pcm
from gr_pcm.plots.throughput import draw_throughput


@pytest.fixture(scope="module")
def results():
    return gr_pcm.simulate_throughput(gr_pcm.preset("k256-n128"), [6, 12], frames=30)


def lines_by_name(results):
    axes = Figure().subplots()
    draw_throughput(axes, results)
    return {line.get_label(): line.get_xydata() for line in axes.get_lines()}


def test_each_line_is_what_the_legend_calls_it(results):
    lines = lines_by_name(results)
    esn0_db, capacity = lines.pop("capacity").T
    assert capacity == pytest.approx(np.log2(1 + 10 ** (esn0_db / 10)))
    names = {
        "freezing": "incremental freezing",
        "chase": "Chase combining",
        "repeats": "plain repeats",
    }
    assert {name: line.tolist() for name, line in lines.items()} == {
        name: [[db, results.throughput(results.at(db, strategy))] for db in (6, 12)]
        for strategy, name in names.items()
    }


def test_an_unknown_channel_gets_no_capacity(results):
    unknown = gr_pcm.ThroughputResults(results.experiment, results.label, results.points)
    assert "capacity" not in lines_by_name(unknown)


def test_what_cannot_be_drawn_is_refused(results, tmp_path):
    path = tmp_path / "figure.png"
    with pytest.raises(ValueError, match="what simulate_throughput or load_throughput gives"):
        gr_pcm.plot_throughput("counts.json", path)
    with pytest.raises(ValueError, match="2 labels for 1 panels"):
        gr_pcm.plot_throughput(results, path, labels=["a", "b"])
    with pytest.raises(ValueError, match="number of panels"):
        gr_pcm.plot_throughput([results] * 7, path)
    assert not path.exists()

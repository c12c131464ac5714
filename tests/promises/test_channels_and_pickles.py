"""Seeds give the frames that they gave, and pickles and version 2 result files still open."""

import pickle
import shutil
from pathlib import Path

import pytest

import gr_pcm

HERE = Path(__file__).parent


@pytest.mark.parametrize(
    ("channel", "counts"), [("awgn", (12774, 100, 823, 71)), ("rayleigh", (688, 100, 786, 54))]
)
def test_a_seed_gives_the_counts_that_it_gave(channel, counts):
    code = gr_pcm.design(20, 33, "4pam", crc="crc6")
    assert gr_pcm.simulate(code, 4, channel=channel).points == [gr_pcm.Point(4, *counts)]


def test_pickled_codes_and_a_pickled_decoder():
    plain, shaped, decoder = pickle.loads((HERE / "codes-1.pickle").read_bytes())
    assert plain == gr_pcm.load(HERE / "code-1.json")
    assert shaped == gr_pcm.load(HERE / "code-2.json")
    assert (decoder.code, decoder.list_size) == (shaped, 4)


def test_a_version_2_result_file_is_extended(tmp_path):
    path = shutil.copy(HERE / "result-2.json", tmp_path)
    code, channel = gr_pcm.load(HERE / "code-1.json"), gr_pcm.channels.Rician(2.5)
    stored = gr_pcm.load_results(path)
    assert stored.channel == channel
    assert gr_pcm.simulate(code, 4, channel=channel, errors=20).points == stored.points
    longer = gr_pcm.simulate(code, 4, channel=channel, errors=30, output=path)
    assert longer.points == gr_pcm.simulate(code, 4, channel=channel, errors=30).points


def test_a_version_2_result_file_of_a_users_own_channel():
    stored = gr_pcm.load_results(HERE / "result-2-own-channel.json")
    assert (stored.experiment["channel"], stored.channel) == ("Nakagami", None)
    assert [(point.ebn0_db, point.frame_errors) for point in stored.points] == [(4, 20)]

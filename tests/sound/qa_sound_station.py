"""`gr-pcm station` over sound: keyed radios that cannot hear while they talk, and pipes."""

import os
import shutil
import time
from contextlib import ExitStack

import numpy as np
import pytest

from gr_pcm.cli import main
from gr_pcm.cli.parser import parse
from gr_pcm.cli.station_setup import set_up_station
from references import wait_until
from sound_stand_ins import ALSA_SECONDS, Air, DummyRig
from station_processes import Pair, log, output, statuses

pytestmark = pytest.mark.usefixtures("empty_folder")

CONTENT = np.random.default_rng(0).bytes(1500)
RECOVERY_SECONDS = 0.15


@pytest.mark.skipif(not shutil.which("rigctld"), reason="it needs Debian's libhamlib-utils")
def test_two_keyed_radios_take_turns(monkeypatch):
    air = Air(8000, noise=0.02, held_seconds=ALSA_SECONDS).install(monkeypatch)
    with ExitStack() as opened:
        rigs = {end: opened.enter_context(DummyRig("--ptt-type", "RIG")) for end in "12"}

        def can_hear(end, now):
            changes = rigs[end].changes.copy()
            return not changes or (len(changes) % 2 == 0 and now > changes[-1] + RECOVERY_SECONDS)

        air.gate = can_hear
        links = []
        for end, peer in "12", "21":
            line = f"station --address {end} --peer {peer} --profile fm --rate 8k "
            line += f"--to audio:{end} --from audio:{end} --rigctld {rigs[end].port}"
            links.append(set_up_station(parse(line.split())).link)
            opened.enter_context(links[-1].running())
        near, far = links
        near.send(CONTENT)
        arrived = []

        def is_done():
            assert (near.why_ended(), far.why_ended(), near.poll()) == (None, None, ([], []))
            arrived.extend(far.poll()[0])
            return not near.pending and near.is_idle and far.is_idle

        wait_until(is_done)
        time.sleep(0.05)
        assert arrived == [CONTENT]
        for end, rig in rigs.items():
            assert not rig.is_keyed()
            assert (np.searchsorted(rig.changes, air.sounding_times(end)) % 2 == 1).all()


def test_a_stream_crosses_pipes_of_sound():
    with Pair() as pair:
        pair.endpoints = {1: "one", 2: "two"}
        for name in pair.endpoints.values():
            os.mkfifo(name)
        flags = "--profile fm --esn0 20"
        ends = pair.start(1, flags, stdin=CONTENT), pair.start(2, flags)
        assert statuses(*ends) == [0, 0], log(1) + log(2)
    assert output(2) == CONTENT


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--to audio: --from audio:", "a sound card needs --profile ssb"),
        ("--profile ssb --to a.wav --from audio:", "which a file can neither give nor hear"),
        ("--profile ssb --to audio: --from audio: --rx-gain 3", "--rx-gain does not apply"),
        ("--profile ssb --to audio: --from audio: --rigctld 1 --ptt-limit 5", "lower --max-burst"),
    ],
)
def test_what_cannot_work_is_refused(flags, words, monkeypatch, capsys):
    Air(48_000).install(monkeypatch)
    assert main(f"station --address 1 --peer 2 {flags}".split()) == 2
    assert words in capsys.readouterr().err

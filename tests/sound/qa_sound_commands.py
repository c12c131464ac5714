"""`send` and `receive` with the OFDM profiles: WAV files, pipes, and stand-ins for sound cards."""

import subprocess
import sys
import wave
from pathlib import Path

import numpy as np
import pytest
from scipy.io import wavfile
from scipy.signal import resample_poly

from gr_pcm.cli import main
from gr_pcm.modem import Receiver
from sound_stand_ins import Air, Microphone

CONTENT = np.random.default_rng(0).bytes(1000)


@pytest.fixture(autouse=True)
def _file(empty_folder):
    Path("FILE").write_bytes(CONTENT)


@pytest.fixture(autouse=True)
def air(monkeypatch):
    return Air(48_000, noise=0.01).install(monkeypatch)


def run(line):
    return main(line.split())


def arrives(flags):
    Path("OUT").unlink(missing_ok=True)
    return run(f"receive -o OUT {flags}") == 0 and Path("OUT").read_bytes() == CONTENT


def sent_sound(flags="--profile fm"):
    assert run(f"send FILE --to sent.wav {flags}") == 0
    return wavfile.read("sent.wav")[1] / 32768


@pytest.mark.parametrize(("profile", "bit_rate"), [("ssb", 600), ("fm", 4800)])
def test_a_wav_file_is_mono_and_as_long_as_its_bit_rate_says(profile, bit_rate):
    sent_sound(f"--profile {profile} --bit-rate {bit_rate} --packet-size 1026 --esn0 20")
    with wave.open("sent.wav") as sound:
        assert sound.getparams()[:3] == (1, 2, 48_000)
        seconds = sound.getnframes() / 48_000 - 0.5
    assert bit_rate <= 8 * 1026 / seconds < 1.3 * bit_rate
    assert arrives(f"--profile {profile} --from sent.wav")


def test_the_last_short_packet_is_as_sturdy_as_the_others():
    """It has 132 bytes, and at 2,400 bits a second would get a mode that needs 14 dB."""
    sent_sound("--profile fm --bit-rate 2400 --packet-size 920 --esn0 7 --rate 8k")
    assert arrives("--profile fm --from sent.wav")


def write_24_bits(path, rate, frames):
    with wave.open(path, "wb") as sound:
        sound.setparams((frames.shape[1], 3, rate, 0, "NONE", ""))
        octets = np.round(frames * 2**23).astype("<i4").view(np.uint8).reshape(-1, 4)
        sound.writeframes(octets[:, :3].tobytes())


@pytest.mark.parametrize(
    ("rate", "kind", "gains"),
    [
        (8000, "u8", [1]),
        (11_025, "i2", [1, 1]),
        (44_100, "24", [0, 1]),
        (44_100, "f4", [1, -1]),
        (22_050, "f8", [1, 0]),
        (96_000, "i4", [0, 0, 1, 0]),
    ],
)
def test_a_wav_file_is_read_as_people_save_it(rate, kind, gains):
    """An idle channel has hum that is louder than the signal."""
    sound = resample_poly(sent_sound(), rate, 48_000)
    hum = 0.9 * np.sin(2 * np.pi * 50 / rate * np.arange(len(sound)))
    frames = np.column_stack([gain * sound if gain else hum for gain in gains])
    if kind == "24":
        write_24_bits("saved.wav", rate, frames)
    elif kind == "u8":
        wavfile.write("saved.wav", rate, np.round(128 + 127 * frames).astype(np.uint8))
    else:
        scale = np.iinfo(kind).max if kind[0] == "i" else 1
        wavfile.write("saved.wav", rate, (scale * frames).astype(kind))
    assert arrives("--profile fm --from saved.wav")


def test_a_channel_can_be_chosen_beside_a_louder_one(capsys):
    sound = sent_sound()
    noise = np.random.default_rng(0).normal(0, 0.2, len(sound))
    wavfile.write("saved.wav", 48_000, np.column_stack([noise, sound / 100]).astype("f4"))
    assert not arrives("--profile fm --from saved.wav")
    assert "No burst could be read. Check --profile" in capsys.readouterr().out
    assert arrives("--profile fm --from saved.wav --channel 2")


@pytest.mark.parametrize(
    ("gain", "advice"), [(20, "clipped: turn it down"), (1e-4, "turn it up"), (0, "pure silence")]
)
def test_a_wrong_level_is_reported(gain, advice, capsys):
    wavfile.write("saved.wav", 48_000, np.clip(gain * sent_sound(), -1, 1).astype("f4"))
    run("receive --profile fm --from saved.wav -o OUT")
    assert advice in capsys.readouterr().out


def test_a_pipe_carries_wav_and_so_its_rate():
    command = f"{sys.executable} -m gr_pcm"
    line = f"{command} send FILE --profile ssb --rate 44.1k --to - | "
    line += f"{command} receive --profile ssb --from - -o -"
    assert subprocess.run(line, shell=True, stdout=subprocess.PIPE, check=True).stdout == CONTENT


@pytest.mark.parametrize(("name", "dtype"), [("s16", "<i2"), ("f32", "<f4")])
def test_raw_sound_has_no_header(name, dtype):
    assert run(f"send FILE --profile fm --to sound.raw --format {name} --rate 8k") == 0
    samples = np.fromfile("sound.raw", dtype)
    assert not samples[:100].any()
    assert [burst.ok for burst in Receiver(profile="fm").feed(samples)] == [True] * 3
    assert arrives(f"--profile fm --from sound.raw --format {name} --rate 8k")


def test_ofdm_goes_through_recordings_of_i_and_q():
    profile = "--profile ofdm:size=128,prefix=16"
    assert run(f"send FILE {profile} --to sent.cf32 --esn0 15") == 0
    assert arrives(f"{profile} --from sent.cf32")
    wavfile.write("iq.wav", 250_000, np.fromfile("sent.cf32", "f4").reshape(-1, 2))
    assert arrives(f"{profile} --from iq.wav")
    assert not arrives("--profile ofdm --from iq.wav")


def test_what_one_card_plays_is_received_through_another(air, monkeypatch):
    assert run("send FILE --profile fm --bit-rate 4800 --to audio:plughw:1,0") == 0
    assert list(air.sound) == ["plughw:1,0"]
    first = np.flatnonzero(air.played("plughw:1,0"))[0]

    def start_before_the_sound(microphone):
        microphone.position = first - 1000
        return True

    monkeypatch.setattr(Microphone, "start", start_before_the_sound)
    assert arrives("--profile fm --from audio:")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("send FILE --to audio:", "a sound card needs --profile ssb"),
        ("send FILE --to a.wav", "sound needs --profile ssb or fm"),
        ("send FILE --to a.cf32 --bit-rate 300", "--bit-rate is for sound"),
        ("send FILE --to a.cf32 --rigctld 4532", "--rigctld is for sound"),
        ("send FILE --to a.cf32 --profile ofdm --sps 4", "--sps does not apply to --profile ofdm"),
        ("send FILE --profile fm --to a.cf32", "must end in .wav"),
        ("send FILE --profile fm --to a.mp3", "must end in .wav"),
        ("send FILE --profile fm --to a.wav --format f32", "--format is for raw samples"),
        ("send FILE --profile fm --to a.raw --format cs16", "--format, for sound, must be"),
        ("send FILE --profile fm --to zmq:tcp://127.0.0.1:1", "carries I and Q"),
        ("send FILE --profile fm --to a.wav --offset 0", "--offset does not apply"),
        ("send FILE --profile fm --to a.wav --freq 7M", "--freq does not apply"),
        ("send FILE --profile fm --to a.wav --rate 1M", "--rate, for sound, must be"),
        ("send FILE --profile fm --to a.wav --bit-rate 49", "--bit-rate must be"),
        ("send FILE --profile fm --to a.wav --bit-rate 300 --code paper", "cannot go with --code"),
        ("send FILE --profile fm --to a.wav --ptt-lead 1", "--ptt-lead needs a sound card"),
        ("send FILE --profile fm --to audio: --ptt-limit 9", "--ptt-limit needs --rigctld"),
        ("send FILE --profile fm --to audio: --ptt-tail nan", "--ptt-tail must be"),
        ("send FILE --profile fm --to audio: --rigctld host", "--rigctld must be PORT"),
        ("send FILE --profile fm --to audio:absent", "`aplay -L` lists the devices"),
        ("receive -o OUT --profile fm --from audio:absent", "`arecord -L` lists the devices"),
        ("receive -o OUT --profile fm --from audio: --channel 2", "and not a sound card"),
        ("receive -o OUT --profile fm --from slow.wav", "6,000 samples a second"),
        ("receive -o OUT --profile fm --from slow.wav --channel 2", "it has 1 channel"),
        ("receive -o OUT --profile fm --from memo.m4a", "only WAV can be read"),
        ("receive -o OUT --from slow.wav", "for sound give --profile ssb or fm"),
    ],
)
def test_what_does_not_apply_is_refused(line, words, capsys):
    wavfile.write("slow.wav", 6000, np.zeros(100, np.int16))
    Path("memo.m4a").write_bytes(b"\0\0\0\x18ftypM4A " + bytes(100))
    assert run(line) == 2
    assert words in capsys.readouterr().err
    assert sorted(path.name for path in Path().iterdir()) == ["FILE", "memo.m4a", "slow.wav"]

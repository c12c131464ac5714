"""Packet radio at 1,200 bits a second, by Dire Wolf's tools for files: gen_packets and atest."""

import re
import string
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from scipy.io import wavfile

from links import Link, Random, Samples

ADDRESSES = b"N0CALL>TEST:"


class DireWolf(Link):
    """AX.25 frames in Bell 202 tones, with both tools' defaults. The packet is the frame's text."""

    def __init__(self, packet_bytes: int, sample_rate: int) -> None:
        self.packet_bytes = packet_bytes
        self._sample_rate = sample_rate

    def packet(self, random: Random) -> bytes:
        """Random letters, since the tools read and print text."""
        return "".join(random.choice(list(string.ascii_letters), self.packet_bytes)).encode()

    def bursts(self, packets: list[bytes]) -> list[Samples]:
        """One burst for each packet, without the silence around it."""
        bursts = []
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "burst.wav")
            for packet in packets:
                command = ["gen_packets", "-r", str(self._sample_rate), "-o", path, "-"]
                subprocess.run(command, input=ADDRESSES + packet, capture_output=True, check=True)
                bursts.append(np.trim_zeros(wavfile.read(path)[1]).astype(np.float32) / 2**15)
        return bursts

    def receive(self, recordings: Iterable[Samples]) -> list[bytes]:
        """The packets that pass their CRC, from the recordings as one file."""
        audio = np.concatenate(list(recordings))
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "heard.wav")
            samples = audio / abs(audio).max() * (2**15 - 1)
            wavfile.write(path, self._sample_rate, samples.astype(np.int16))
            output = subprocess.run(["atest", path], capture_output=True, check=True).stdout
        return re.findall(re.escape(ADDRESSES) + rb"([A-Za-z]+)", output)

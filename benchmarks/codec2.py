"""codec2's data modes for HF, called in its shared library. Debian has it as libcodec2-1.0."""

import ctypes
import ctypes.util
from collections.abc import Iterable
from ctypes import c_char_p, c_float, c_int, c_ushort, c_void_p

import numpy as np

from links import Link, Samples

MODES = {"datac1": 10, "datac3": 12}
CRC_BYTES = 2
# The receiver takes 16-bit samples, which at this RMS are neither clipped nor coarse.
RECEIVED_RMS = 4000


class Codec2(Link):
    """Both ends of a link at 8,000 samples a second, with one frame in each burst.

    The receiver searches `tuning_hz` to either side. The library's default is 50 Hz.
    """

    def __init__(self, mode: str, tuning_hz: float) -> None:
        path = ctypes.util.find_library("codec2")
        if path is None:
            raise SystemExit("This benchmark needs codec2's shared library.")
        self._library = ctypes.CDLL(path)
        self._library.freedv_open.restype = c_void_p
        self._library.freedv_gen_crc16.restype = c_ushort
        self._library.freedv_gen_crc16.argtypes = [c_char_p, c_int]
        self._mode = MODES[mode]
        self._tuning_hz = tuning_hz
        self._transmitter = c_void_p(self._library.freedv_open(self._mode))
        frame_bits = self._library.freedv_get_bits_per_modem_frame(self._transmitter)
        self.packet_bytes = frame_bits // 8 - CRC_BYTES

    def bursts(self, packets: list[bytes]) -> list[Samples]:
        """One burst for each packet."""
        return [self._burst(packet) for packet in packets]

    def receive(self, recordings: Iterable[Samples]) -> list[bytes]:
        """The packets that pass their CRC, from recordings of one burst each."""
        return [packet for packet in map(self._first_packet, recordings) if packet]

    def _burst(self, packet: bytes) -> Samples:
        """The preamble, the frame and the postamble, as the library clips and filters them."""
        library = self._library
        frame = packet + library.freedv_gen_crc16(packet, len(packet)).to_bytes(CRC_BYTES, "big")
        samples = np.zeros(library.freedv_get_n_tx_modem_samples(self._transmitter), np.int16)
        count = library.freedv_rawdatapreambletx(self._transmitter, samples.ctypes)
        preamble = samples[:count].copy()
        library.freedv_rawdatatx(self._transmitter, samples.ctypes, frame)
        payload = samples.copy()
        count = library.freedv_rawdatapostambletx(self._transmitter, samples.ctypes)
        return np.concatenate([preamble, payload, samples[:count]]).astype(np.float32) / 2**15

    def _first_packet(self, audio: Samples) -> bytes:
        """The first good packet that a new receiver finds, or no bytes."""
        library = self._library
        receiver = c_void_p(library.freedv_open(self._mode))
        library.freedv_set_frames_per_burst(receiver, 1)
        library.freedv_set_tuning_range(
            receiver, c_float(-self._tuning_hz), c_float(self._tuning_hz)
        )
        samples = np.rint(audio * RECEIVED_RMS / audio.std()).clip(-32767, 32767).astype(np.int16)
        frame = ctypes.create_string_buffer(self.packet_bytes + CRC_BYTES)
        packet = b""
        while not packet and (count := library.freedv_nin(receiver)) <= len(samples):
            if library.freedv_rawdatarx(receiver, frame, samples.ctypes):
                packet = frame.raw[:-CRC_BYTES]
            samples = samples[count:]
        library.freedv_close(receiver)
        return packet

"""liquid-dsp's flexframe modem, called in its shared library. Debian has it as libliquid-dev."""

import ctypes
import ctypes.util
from ctypes import c_char_p, c_int, c_uint, c_void_p

import numpy as np
from numpy.typing import NDArray

SAMPLES_PER_SYMBOL = 2
# It is given the header and whether that is valid, and the payload, its length and the same. The
# arguments after those are not read here.
_Callback = ctypes.CFUNCTYPE(c_int, c_void_p, c_int, c_void_p, c_uint, c_int)


class Flexframe:
    """Both ends of a link with a CRC-32, and a modulation and a code by liquid-dsp's names."""

    def __init__(self, modulation: str, code: str) -> None:
        name = ctypes.util.find_library("liquid")
        if name is None:
            raise SystemExit("this needs liquid-dsp: apt-get install libliquid-dev")
        self._library = library = ctypes.CDLL(name)
        library.flexframegen_create.restype = c_void_p
        library.flexframesync_create.restype = c_void_p
        properties = (c_uint * 4)(
            library.liquid_getopt_str2crc(b"crc32"),
            library.liquid_getopt_str2fec(b"none"),
            # Only the code next to the modulation can be given soft bits.
            library.liquid_getopt_str2fec(code.encode()),
            library.liquid_getopt_str2mod(modulation.encode()),
        )
        self._generator = c_void_p(library.flexframegen_create(properties))
        self._packets: list[bytes] = []
        self._callback = _Callback(self._on_frame)
        self._synchroniser = c_void_p(library.flexframesync_create(self._callback, None))
        library.flexframesync_decode_payload_soft(self._synchroniser, 1)

    def burst(self, data: bytes) -> NDArray[np.complex64]:
        """The samples of one frame."""
        self._library.flexframegen_assemble(self._generator, None, c_char_p(data), len(data))
        samples = np.empty(self._library.flexframegen_getframelen(self._generator), np.complex64)
        address = c_void_p(samples.ctypes.data)
        self._library.flexframegen_write_samples(self._generator, address, len(samples))
        return samples

    def good_packets(self, samples: NDArray[np.complex64]) -> list[bytes]:
        """The packets in these samples that pass their CRC."""
        self._packets = []
        address = c_void_p(samples.ctypes.data)
        self._library.flexframesync_reset(self._synchroniser)
        self._library.flexframesync_execute(self._synchroniser, address, len(samples))
        return self._packets

    def _on_frame(self, _: int, header_ok: int, payload: int, length: int, payload_ok: int) -> int:
        if header_ok and payload_ok:
            self._packets.append(ctypes.string_at(payload, length))
        return 0

"""The base of blocks whose noise variance can be changed while the flowgraph runs."""

from typing import Any

import pmt

from .._support import arguments
from ..codec.code import Code
from .block import log
from .frame_block import FrameBlock


class NoiseSetting(FrameBlock):
    """Gives a block `noise_var`, `set_noise_var` and the message port `noise_var`.

    A message is a variance, or a pair of a name and a number. With the name "ebn0_db" the number
    is an Eb/N0 in dB, and with any other it is a variance.
    """

    def noise_var(self) -> float:
        """Return the noise variance that is in use."""
        return self._noise_var

    def set_noise_var(self, noise_var: float) -> None:
        """Change the noise variance, from the next batch of frames on.

        Args:
            noise_var: The mean squared magnitude of the noise on a sample, 0 or more.
        """
        self._noise_var = arguments.noise_var(noise_var)

    def _init_noise_setting(self, noise_var: float, code: Code | None) -> None:
        """Set the first variance and open the port. Only with a code can the port take Eb/N0."""
        self.set_noise_var(noise_var)
        self._code_for_ebn0 = code
        port = pmt.intern("noise_var")
        self.message_port_register_in(port)
        self.set_msg_handler(port, self._on_noise_message)

    def _on_noise_message(self, message: Any) -> None:
        try:
            self.set_noise_var(self._parse_noise_message(message))
        except Exception as error:  # An exception here would kill the block.
            log.warning("%s ignored a noise_var message: %s", self.alias(), error)

    def _parse_noise_message(self, message: Any) -> float:
        """The variance that a message asks for."""
        name = None
        value = message
        if pmt.is_pair(message):
            name = str(pmt.car(message))
            value = pmt.cdr(message)
        if not pmt.is_number(value):
            raise ValueError("it is neither a number nor a pair of a name and a number")
        if name != "ebn0_db":
            return pmt.to_python(value)
        if self._code_for_ebn0 is None:
            raise ValueError("Eb/N0 needs a code, and this block was given none")
        return self._code_for_ebn0.noise_var(pmt.to_python(value))

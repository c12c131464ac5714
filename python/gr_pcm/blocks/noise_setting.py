"""A noise variance that can be changed while the flowgraph runs."""

from typing import Any

import pmt

from .._support import arguments
from ..codec.code import Code
from .block import log
from .frame_block import FrameBlock


class NoiseSetting(FrameBlock):
    """Gives a block `noise_var`, `set_noise_var` and the `noise_var` message port."""

    def _listen_for_noise(self, noise_var: float, code: Code | None) -> None:
        self.set_noise_var(noise_var)
        self._code_for_ebn0 = code
        port = pmt.intern("noise_var")
        self.message_port_register_in(port)
        self.set_msg_handler(port, self._on_noise_message)

    def noise_var(self) -> float:
        """The variance now in use."""
        return self._noise_var

    def set_noise_var(self, noise_var: float) -> None:
        """Use this variance from the next batch of frames on."""
        self._noise_var = arguments.noise_var(noise_var)

    def _on_noise_message(self, message: Any) -> None:
        try:
            self.set_noise_var(self._noise_var_in(message))
        except Exception as error:  # An exception here would kill the block.
            log.warning("%s ignored a noise_var message: %s", self.alias(), error)

    def _noise_var_in(self, message: Any) -> float:
        """A message is a variance, or a pair of a name and one. The name ebn0_db means Eb/N0."""
        name = None
        if pmt.is_pair(message):
            name, message = str(pmt.car(message)), pmt.cdr(message)
        if not pmt.is_number(message):
            raise ValueError("it is neither a number nor a pair of a name and a number")
        if name != "ebn0_db":
            return pmt.to_python(message)
        if self._code_for_ebn0 is None:
            raise ValueError("Eb/N0 needs a code, and this block was given none")
        return self._code_for_ebn0.noise_var(pmt.to_python(message))

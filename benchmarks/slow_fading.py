"""Print the table of docs/fading.md that compares codes as the fading goes from still to fast.

scripts/run python benchmarks/slow_fading.py
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

import gr_pcm
from gr_pcm.channels import Awgn, Channel, Rayleigh, Rician
from preset_needs import enclose
from tables import print_table

N = 512
BLER = 0.1
ERRORS = 400


@dataclass(frozen=True)
class BlockFading(Channel):
    """A few independent Rayleigh gains, over which a frame's symbols are interleaved at random."""

    gain_count: int

    def power_gains(self, random: np.random.Generator, n: int) -> ArrayLike:
        """Draw the frame's gains, and give each to an equal share of its symbols."""
        return random.exponential(size=self.gain_count)[random.permutation(n) % self.gain_count]


# For each column, its channel and a step in dB that suits the slope of its curves.
CHANNELS: dict[str, tuple[Channel, float]] = {
    "no fading": (Awgn(), 0.1),
    "2 gains": (BlockFading(2), 0.8),
    "4 gains": (BlockFading(4), 0.6),
    "16 gains": (BlockFading(16), 0.4),
    "a gain for each symbol": (Rayleigh(), 0.2),
}


def codes(k: int) -> dict[str, gr_pcm.Code]:
    """The codes that are compared for k bits, by their names in the table."""
    fading = gr_pcm.preset(f"k{k}-n{N}-fading")
    pam = f"{len(fading.points)}pam"
    return {
        f"`k{k}-n{N}`": gr_pcm.preset(f"k{k}-n{N}"),
        "set partitioning for Rayleigh fading, shaped": gr_pcm.design(
            k, N, pam, "set-partition", channel=Rayleigh(), shaping=True, dependent=128
        ),
        f"`k{k}-n{N}-fading`": fading,
        "the same with no shaping, designed anew": gr_pcm.design(
            k, N, pam, fading.labeling, channel=Rician(4), dependent=128
        ),
    }


def required_esn0_db(code: gr_pcm.Code, channel: Channel, step_db: float) -> float:
    """The mean Es/N0, for each complex sample, at which the code has an error rate of `BLER`."""
    ebn0_db = enclose(code, BLER, ERRORS, step_db, channel=channel).required_ebn0_db(BLER)
    assert ebn0_db is not None
    return float(-10 * np.log10(code.noise_var(ebn0_db)))


def main() -> None:
    """Measure each code on each channel."""
    rows = [
        [k, name, *(f"{required_esn0_db(code, *column):.1f}" for column in CHANNELS.values())]
        for k in (512, 1024)
        for name, code in codes(k).items()
    ]
    print_table(["k", "code", *CHANNELS], rows)


if __name__ == "__main__":
    main()

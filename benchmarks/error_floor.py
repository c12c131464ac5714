"""Print the table of docs/results.md on the adaptive decoder's floor of undetected errors.

scripts/run python benchmarks/error_floor.py

The floor is the frames that the adaptive decoder passes as good though they are wrong, and that the
full list decodes. They are rare, so one batch of codewords is sent again and again in new noise.
"""

import numpy as np

import gr_pcm
from gr_pcm.simulation.noise import GaussianNoise
from tables import Row, print_table

BATCH_FRAMES = 4000
# A preset, its Eb/N0, and the batches to send.
CASES = [("k512-n512", 4.2, 3000), ("paper", 4.5, 4000)]


def floor_row(preset: str, ebn0_db: float, batches: int) -> Row:
    """Count the floor's frames without the metric check and with it, in the same noise."""
    code = gr_pcm.preset(preset)
    bits = np.random.default_rng(0).integers(0, 2, (BATCH_FRAMES, code.k), np.uint8)
    symbols = code.modulate(bits).astype(np.float32)
    noise_var = code.noise_var(ebn0_db)
    noise = GaussianNoise(seed=0)
    full_list = gr_pcm.Decoder(code, adaptive=False)
    decoders = [gr_pcm.Decoder(code, check_metric=False), gr_pcm.Decoder(code)]

    counts = [0, 0]
    for _ in range(batches):
        received = noise.added_to(symbols, noise_var)
        for index, decoder in enumerate(decoders):
            result = decoder.decode(received, noise_var)
            is_undetected = result.ok & (result.bits != bits).any(axis=1)
            retried = full_list.decode(received[is_undetected], noise_var)
            counts[index] += (retried.bits == bits[is_undetected]).all(axis=1).sum()
    return [f"`{preset}`", code.crc, ebn0_db, f"{batches * BATCH_FRAMES:,}", *counts]


if __name__ == "__main__":
    heading = ["preset", "CRC", "Eb/N0", "frames", "without the check", "with the check"]
    print_table(heading, [floor_row(*case) for case in CASES])

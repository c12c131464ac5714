"""Drawing a channel's noise and fading for a batch of frames."""

import hashlib
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.integers import ceil_div
from ..channels.channel import MIN_POWER_GAIN, Channel, drawn_gains, drawn_noise
from ..channels.names import is_built_in

# A channel's digest covers at least this many symbols, so that rare events have a say in it.
_DIGEST_SYMBOLS = 1 << 16


class Impairments(NamedTuple):
    """What a channel does to a batch of frames.

    Attributes:
        noise: Shape (frames, n), real or complex. Gaussian noise has a variance of 1 in each part.
        power_gains: Shape (frames, n), or None if the channel does not fade.
    """

    noise: NDArray[Any]
    power_gains: NDArray[np.float32] | None


def normals_per_frame(channel: Channel, n: int, dimension: int) -> int:
    """How many standard normal samples `draw_impairments` needs for each frame."""
    for_fading = channel.normals_per_symbol if is_built_in(channel) else 0
    return n * (dimension + for_fading)


def draw_impairments(
    channel: Channel,
    n: int,
    dimension: int,
    normals: NDArray[np.float32],
    generators: Iterable[np.random.Generator],
) -> Impairments:
    """Draw a batch, given a row of normal samples and a generator for each frame.

    The first samples of a row are the frame's Gaussian noise. A built-in channel makes its gains of
    the last ones, and needs no generator.
    """
    noise: NDArray[Any] = np.ascontiguousarray(normals[:, : n * dimension])
    if dimension == 2:
        noise = noise.view(np.complex64)

    if not is_built_in(channel):
        gains = np.empty(noise.shape, np.float32)
        for frame, random in enumerate(generators):
            gains[frame] = drawn_gains(channel, random, n)
            noise[frame] = drawn_noise(channel, random, noise[frame])
        return Impairments(noise, gains)

    per_symbol = channel.normals_per_symbol
    if per_symbol == 0:
        return Impairments(noise, None)
    for_fading = normals[:, -n * per_symbol :].reshape(len(normals), n, per_symbol)
    return Impairments(noise, np.maximum(channel.gains_from_normals(for_fading), MIN_POWER_GAIN))


def channel_fields(channel: Channel, n: int, dimension: int) -> dict[str, str]:
    """The fields of a result file that tell this channel from any other.

    A built-in channel's name says all. A user's own may change and keep its name, so it also gets
    a digest of what it draws from a fixed seed.
    """
    if is_built_in(channel):
        return {"channel": channel.name}
    frames = ceil_div(_DIGEST_SYMBOLS, n)
    random = np.random.default_rng(0)
    normals = random.standard_normal((frames, n * dimension), np.float32)
    drawn = draw_impairments(channel, n, dimension, normals, [random] * frames)
    digest = hashlib.sha256(drawn.noise.tobytes() + np.asarray(drawn.power_gains).tobytes())
    return {"channel": str(channel.name), "channel_digest": digest.hexdigest()[:8]}

"""Whether a packet is good, from the CRCs of the frames that hold its bits."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray


def whole_packets_ok(ok: NDArray[np.bool_], first_frames: Sequence[int]) -> NDArray[np.bool_]:
    """For each frame of some whole packets, whether all frames of its packet are ok.

    >>> whole_packets_ok(np.array([True, False, True, True]), first_frames=[0, 3]).tolist()
    [False, False, False, True]
    """
    frame_counts = np.diff([*first_frames, len(ok)])
    return np.logical_and.reduceat(ok, first_frames).repeat(frame_counts)


class RunningVerdict:
    """Judges the frames of packets whose ends are not known: each lasts until the next begins.

    A frame is ok if it has passed, and so has every earlier frame with a bit of the packet that its
    first bit is in. So the last verdict within a packet covers all of that packet.

    >>> verdict = RunningVerdict()
    >>> verdict.judge(np.array([False, True, True]), k=8, packet_starts=[0, 16]).tolist()
    [False, False, True]
    """

    def __init__(self) -> None:
        self._is_packet_ok: bool | None = None  # It is None until a packet has begun.

    def judge(
        self, ok: NDArray[np.bool_], k: int, packet_starts: Sequence[int]
    ) -> NDArray[np.bool_]:
        """Take the next frames of k bits, and the indices of the bits at which packets begin."""
        if self._is_packet_ok is None and not packet_starts:
            return ok
        begins_packet = {index // k for index in packet_starts if index % k == 0}
        holds_start = {index // k for index in packet_starts}
        verdicts = []
        for frame, has_passed in enumerate(ok.tolist()):
            if frame in begins_packet or self._is_packet_ok is None:
                verdict = has_passed
            else:
                verdict = self._is_packet_ok = has_passed and self._is_packet_ok
            if frame in holds_start:
                self._is_packet_ok = has_passed
            verdicts.append(verdict)
        return np.array(verdicts)

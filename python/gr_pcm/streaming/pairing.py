"""Pairing the frames that were sent with those that were decoded."""

from collections import deque

from .cutter import Frame


def pair_frames(sent: deque[Frame], decoded: deque[Frame], pairs: deque[Frame]) -> int:
    """Move frames from the first two queues into the third, as frames of two streams.

    Numbered frames are paired by their numbers, and any others in their order. This goes on until
    either queue is empty.

    Returns:
        How many frames were dropped since they have no partner.
    """
    dropped = 0
    while sent and decoded:
        first, second = sent[0].start, decoded[0].start
        if first.number != second.number and first.number is not None and second.number is not None:
            (sent if first.number < second.number else decoded).popleft()
            dropped += 1
            continue
        frame, partner = sent.popleft(), decoded.popleft()
        if first.code is second.code or first.code == second.code:
            frame.streams = [*frame.streams, *partner.streams]
            pairs.append(frame)
        else:  # The decoder's stand-in for a missing frame, where the code changed.
            dropped += 2
    return dropped

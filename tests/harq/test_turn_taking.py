"""The timers of a station whose bursts are slow to reach the air, as through a sound card."""

from gr_pcm.harq.turn_taking import TurnTaking

BURST, TURNAROUND, LATENCY = 100, 300, 500
# From a transmission's start to the end of its reply.
EXCHANGE = LATENCY + BURST + TURNAROUND + LATENCY + BURST


def timers_that_have_led(seed):
    timers = TurnTaking(slot=BURST, turnaround=TURNAROUND, latency=LATENCY, patience=0, seed=seed)
    timers.transmitted(BURST)
    timers.led(1)
    return timers


def test_the_first_reply_is_awaited_for_the_latency_at_both_ends():
    for seed in range(50):
        timers = timers_that_have_led(seed)
        timers.now = EXCHANGE
        assert timers.awaits_reply


def test_a_station_that_has_just_answered_does_not_ask_again_over_the_reply():
    for seed in range(50):
        timers = timers_that_have_led(seed)
        timers.now = EXCHANGE
        timers.transmitted(BURST)
        timers.now += EXCHANGE
        assert timers.awaits_reply

"""One end of a two-way link."""

import functools
import random
import secrets
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import arguments
from .._support.integers import chunk_slices
from ..modem.back_end import checked_back_end
from ..modem.burst import Burst
from ..modem.burst_reader import BurstReader
from ..modem.profiles import profile_named
from ..modem.receiver import CHUNK_SAMPLES, checked_samples
from ..modem.transmitter import MAX_BURST_SAMPLES
from ..packet.framing import packet_bytes
from .authentication import MAX_ADDRESS, Tagger, checked_key
from .burst_format import Flags, message_symbols_for
from .call_sign import CallSignTimer
from .dialogue import Dialogue
from .handshake import Handshake
from .listening import NOT_ADDRESSED, Listener, PeerBurst
from .messages import Turn
from .outbox import Outbox
from .speaking import Speaker
from .stalling import StallTimer
from .stats import StationStats
from .turn_taking import TurnTaking

MAX_QUEUE = 1 << 20
_MAX_SAMPLES = 1 << 60
# Other traffic may hold a station up for this many of its longest transmissions.
_PATIENCE_BURSTS = 4
# A reply may begin this many symbols before the silence that ends the peer's burst does.
_OVERLAP_SYMBOLS = 2


class Station:
    """One end of a rateless, half-duplex link by hybrid ARQ. Either end may send.

    Packets arrive whole, once and in order, or else they appear in the sender's `undelivered`.
    The station finds its own rate from the peer's reports. It does no I/O, and its only clock is
    the samples that it is fed. One thread at a time may use it.

    Args:
        address: This station's address, from 0 to 2^32 - 1.
        peer: The other station's. Bursts between any other addresses are ignored.
        profile: The kind of burst, which `gr-pcm profiles` lists. The peer needs the same.
        samples_per_symbol: The sample rate over the symbol rate, any number from 2 to 2,000.
            The OFDM profiles ignore it.
        max_queue: How many packets may be pending, up to 1,048,576.
        key: A secret of 16 to 4,096 bytes that the peer has too, such as `load_key` gives. Only
            authentic packets are then accepted, and no replays. Nothing is encrypted. Without a
            key, anyone with a radio can send to the station.
        max_burst_samples: No transmission is longer than this. For the profile "standard", the
            default is as long as 32,768 symbols.
        give_up_samples: If the peer takes nothing for this long and eight tries, the station gives
            up on all pending packets. The default is as long as 4 million symbols, or for sound
            about five minutes.
        turnaround_samples: How long to wait after the peer's burst, so that its radio can listen.
        latency_samples: How long a burst takes from `transmit` to the air, as through a sound card
            and a radio's keying. The station waits that much longer for each answer.
        call_sign: Up to 32 ASCII characters, which go out as a plain packet that any `Receiver`
            reads: first, and then whenever `call_sign_samples` have passed with a transmission.
        call_sign_samples: That interval. A call sign needs it.
        frequency_offset: Where the signal lies beside the radio's centre, in cycles a sample.
        peak: As for a `Transmitter`. Every burst has the same mean power.
        mean_power_db: As for a `Transmitter`.
        papr_db: As for a `Transmitter`.
        sample_rate: For the audio profiles, whose samples are real, the samples a second.
        list_size: The decoder's list size, from 1 to 1,024. The rates are predicted for 32.
        threads: How many cores share the codewords of a burst.
        seed: An integer that makes the station's random nonces repeatable, for tests. Each start of
            a station needs another one, or its peer may miss the restart.

    Attributes:
        stats: The counts and measurements so far.

    Raises:
        ValueError: If an argument is of the wrong kind or out of range.

    Examples:
        >>> import numpy as np
        >>> from gr_pcm.harq import Station
        >>> first, second = Station(1, peer=2), Station(2, peer=1)
        >>> first.send(b"hello")
        >>> received = []
        >>> while first.pending:
        ...     for sender, listener in (first, second), (second, first):
        ...         samples = np.pad(sender.transmit(), (0, 100))
        ...         received += sender.feed(0 * samples) + listener.feed(samples)
        >>> received, first.undelivered
        ([b'hello'], [])
    """

    def __init__(
        self,
        address: int,
        peer: int,
        profile: str = "standard",
        samples_per_symbol: float = 4,
        max_queue: int = 1024,
        *,
        key: bytes | None = None,
        max_burst_samples: int | None = None,
        give_up_samples: int | None = None,
        turnaround_samples: int = 0,
        latency_samples: int = 0,
        call_sign: str | None = None,
        call_sign_samples: int | None = None,
        frequency_offset: float = 0.0,
        peak: float = 0.7,
        mean_power_db: float | None = None,
        papr_db: float | None = None,
        sample_rate: float | None = None,
        list_size: int = 32,
        threads: int = 1,
        seed: int | None = None,
    ) -> None:
        address = arguments.integer("address", address, 0, MAX_ADDRESS)
        peer = arguments.integer("peer", peer, 0, MAX_ADDRESS)
        if address == peer:
            raise ValueError(f"address and peer must differ, and both are {address}")
        outgoing = Tagger(checked_key(key), address, peer)
        incoming = Tagger(checked_key(key), peer, address)

        self._profile = profile_named(profile)
        back_end = checked_back_end(
            self._profile,
            samples_per_symbol,
            frequency_offset=frequency_offset,
            peak=peak,
            mean_power_db=mean_power_db,
            papr_db=papr_db,
            sample_rate=sample_rate,
        )
        self._sps = back_end.sampling.samples_per_symbol
        self._speaker = Speaker(self._profile, back_end, outgoing, call_sign)
        listener = Listener(self._profile.link.header_format, incoming, list_size, threads)
        self._reader = BurstReader(back_end.sampling.receiving, listener)

        if max_burst_samples is None:
            default = round(self._profile.link.burst_symbols * self._sps)
            max_burst_samples = min(default, MAX_BURST_SAMPLES)
        self._max_burst_samples = self._speaker.checked_limit(max_burst_samples)
        if give_up_samples is None:
            give_up_samples = round(self._profile.link.give_up_symbols * self._sps)
        if (call_sign is None) != (call_sign_samples is None):
            raise ValueError("call_sign and call_sign_samples must be given together")
        if call_sign_samples is not None:
            call_sign_samples = _duration("call_sign_samples", call_sign_samples, 1)
        self._call_sign = CallSignTimer(call_sign_samples)
        self._timers = TurnTaking(
            slot=self._speaker.short_burst_length,
            turnaround=_duration("turnaround_samples", turnaround_samples, 0),
            latency=_duration("latency_samples", latency_samples, 0),
            patience=_PATIENCE_BURSTS * self._max_burst_samples,
            seed=address,
        )

        random_bytes: Any = secrets.token_bytes
        if seed is not None:
            seed = arguments.integer("seed", seed, 0)
            random_bytes = random.Random(f"{seed} {address}").randbytes
        self.stats = StationStats()
        self._outbox = Outbox(arguments.integer("max_queue", max_queue, 1, MAX_QUEUE))
        self._dialogue = Dialogue(
            Handshake(outgoing, incoming, random_bytes),
            self._outbox,
            self._timers,
            self.stats,
            StallTimer(_duration("give_up_samples", give_up_samples, 1)),
        )

    @property
    def profile(self) -> str:
        """The name of the station's profile."""
        return self._profile.name

    @property
    def max_burst_samples(self) -> int:
        """No transmission has more samples than this."""
        return self._max_burst_samples

    @property
    def pending(self) -> int:
        """How many packets are neither acknowledged nor given up on."""
        return len(self._outbox)

    @property
    def undelivered(self) -> list[bytes]:
        """The packets that have been given up on, in order. Clear the list as you deal with them.

        One that was in doubt, as its acknowledgement never came, may have arrived all the same.
        """
        return self._outbox.undelivered

    @property
    def is_connected(self) -> bool:
        """Whether the station has a session with its peer."""
        return self._dialogue.session is not None

    @property
    def is_idle(self) -> bool:
        """Whether nothing is pending, nothing is half received, and the peer is owed no reply."""
        session = self._dialogue.session
        is_receiving = session is not None and not session.recipient.is_empty
        return not (self._dialogue.has_work or self._dialogue.owes_reply or is_receiving)

    def noise_var(self, esn0_db: float) -> float:
        """Find how much noise gives this station's bursts a certain Es/N0.

        Args:
            esn0_db: The Es/N0 in dB, for a complex symbol, from -200 to 200.

        Returns:
            The mean squared magnitude of the complex noise to add to each sample.
        """
        return self._speaker.noise_var(esn0_db)

    def send(self, data: Any) -> None:
        """Queue one packet for the peer.

        Args:
            data: 1 to 65,535 bytes, as bytes or an array of uint8.

        Raises:
            queue.Full: If `max_queue` packets are pending already.
            ValueError: If it is no such packet.
        """
        self._outbox.add(packet_bytes(data))

    def transmit(self) -> NDArray[Any]:
        """Take the station's next turn on the air, which is to begin at once.

        Returns:
            A flat array of complex64 samples, or float32 ones for sound. It is empty if the station
            must wait, or has nothing to say.
        """
        timers = self._timers
        dialogue = self._dialogue
        identifies = self._call_sign.is_due(timers.now)
        leads = dialogue.has_work and not timers.awaits_reply
        speaks = leads or dialogue.owes_reply
        signs_off = identifies and self._call_sign.is_owed and not timers.awaits_reply
        is_ready = timers.is_free and (speaks or signs_off)
        if not is_ready or not (dialogue.owes_reply or timers.may_begin(self._reader.is_receiving)):
            return self._speaker.call_sign_burst[:0]

        samples = self._speaker.call_sign_burst[: None if identifies else 0].copy()
        if speaks:
            room = functools.partial(self._room_for_data, self._max_burst_samples - len(samples))
            utterance = dialogue.speak(leads=leads, room=room)
            samples = np.concatenate([samples, self._speaker.burst(*utterance)])
        self._call_sign.transmitted(timers.now)
        timers.transmitted(len(samples))
        if leads:
            timers.led(utterance.sequence)
        self.stats.bursts_sent += 1
        self.stats.symbols_sent += len(samples) / self._sps
        return samples

    def feed(self, samples: ArrayLike) -> list[bytes]:
        """Take the next samples from the radio, and let that much time pass.

        Feed it samples or zeros all the time, while it transmits too.

        Args:
            samples: A flat array of complex samples, or for an audio profile real ones. It may
                have any length. NaN and infinity count as 0.

        Returns:
            The peer's packets that these samples complete, in order.

        Raises:
            ValueError: If the samples are of the wrong kind, or not a flat array.
        """
        stream = checked_samples(samples, is_real=self._profile.is_audio)
        self._timers.step = len(stream) or self._timers.step
        packets = []
        for chunk in chunk_slices(len(stream), CHUNK_SAMPLES):
            self._timers.now += len(stream[chunk])
            for burst in self._reader.feed(stream[chunk]):
                packets += self._hear(burst)
        self._dialogue.give_up_if_stalled()
        return packets

    def _hear(self, burst: Burst) -> list[bytes]:
        if isinstance(burst, PeerBurst):
            has_few_pilots = Flags.of(burst.header).has_few_pilots
            length = self._speaker.burst_length(burst.symbol_count, has_few_pilots)
            end = burst.position + length - round(_OVERLAP_SYMBOLS * self._sps)
            return self._dialogue.hear(burst, end)
        self._timers.heard_other()
        if burst.problem == NOT_ADDRESSED:
            self.stats.bursts_ignored += 1
        elif burst.problem == "payload":
            self._dialogue.hears_still_channel = False  # Too few pilots may be the cause.
        return []

    def _room_for_data(self, max_samples: int, turn: Turn) -> int:
        """The symbols that a burst of this many samples has left beside a turn's message."""
        room = self._speaker.room(max_samples, self._dialogue.peer_takes_few_pilots)
        return room - message_symbols_for(turn, self._profile.link.header_format)


def _duration(name: str, samples: int, shortest: int) -> int:
    return arguments.integer(name, samples, shortest, _MAX_SAMPLES)

"""The paper's claims beside what was measured, as Markdown."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

from ..simulation.results import Results

_TARGETS = {"1e-2": 1e-2, "1e-3": 1e-3, "1e-4": 1e-4, "1e-5": 1e-5}
# A gain of "about" or "up to" 1.5 dB holds if it is measured as no more than this short.
_CLAIMED_DB, _SLACK_DB = 1.5, 0.15
# A curve has a floor if it takes this many times the dB for a decade that it took for the first.
_FLOOR = 1.5


def claims_page(measured: dict[str, Results]) -> str:
    """The claims, the gaps, and the Eb/N0 that each curve needs. A dash was not measured."""
    needed = {name: _needed(results) for name, results in measured.items()}

    def gaps(rival: str, own: str) -> list[float]:
        return [a - b for a, b in zip(needed[rival][:3], needed[own])]

    gap_rows = {
        "BIPCM, both under SC": gaps("bipcm-sc", "pcm-sc"),
        "BIPCM, both under CA-SCL": gaps("bipcm-ca-scl", "pcm-ca-scl"),
        "Gray PCM, both under SC": gaps("gray-sc", "pcm-sc"),
        "Gray PCM, both under CA-SCL": gaps("gray-ca-scl", "pcm-ca-scl"),
        "log-MAP BITCM, with CA-SCL": gaps("turbo-log-map", "pcm-ca-scl"),
        "max-log-MAP BITCM, with CA-SCL": gaps("turbo-max-log-map", "pcm-ca-scl"),
        "4-PAM PCM, both under SC": gaps("4pam-sc", "pcm-sc"),
        "4-PAM PCM, both under CA-SCL": gaps("4pam-ca-scl", "pcm-ca-scl"),
    }
    claims = [
        _gain("About 1.5 dB over BIPCM under SC", gaps("bipcm-sc", "pcm-sc")[1:2], "at 1e-3"),
        *(
            _gain(f"Up to 1.5 dB over BITCM ({name})", gaps(rival, "pcm-ca-scl"), "at most")
            for name, rival in (("log-MAP", "turbo-log-map"), ("max-log-MAP", "turbo-max-log-map"))
        ),
        _no_floor(needed["pcm-ca-scl"]),
    ]
    tables = [
        _table(["the paper's claim", "measured", "verdict"], claims),
        _table(
            ["dB gained by 8-PAM PCM over", *list(_TARGETS)[:3]],
            ([name, *map(_decibels, row)] for name, row in gap_rows.items()),
        ),
        _table(
            ["Eb/N0 in dB for a BLER of", *_TARGETS, "wrong frames at the last point"],
            (
                [one.label, *map(_decibels, needed[name]), _last(one)]
                for name, one in measured.items()
            ),
        ),
    ]
    return "# The paper's claims\n\n" + "\n".join(tables)


def _needed(results: Results) -> list[float]:
    found = map(results.required_ebn0_db, _TARGETS.values())
    return [math.nan if at is None else at for at in found]


def _gain(claim: str, gaps: list[float], where: str) -> list[str]:
    known = [gap for gap in gaps if not math.isnan(gap)]
    best = max(known, default=math.nan)
    failure = "does not hold" if len(known) == len(gaps) else "needs the full run"
    verdict = "holds" if best >= _CLAIMED_DB - _SLACK_DB else failure
    return [claim, f"{_decibels(best)} dB {where}", verdict]


def _no_floor(needed: list[float]) -> list[str]:
    claim, decades = "No error floor down to 1e-4", [b - a for a, b in pairwise(needed)]
    steps = f"each decade from 1e-2 on takes {', '.join(map(_decibels, decades))} dB"
    if math.isnan(decades[1] + decades[0]):
        return [claim, steps, "needs the full run"]
    return [claim, steps, "holds" if decades[1] <= _FLOOR * decades[0] else "does not hold"]


def _last(results: Results) -> str:
    point = results.points[-1]
    return f"{point.frame_errors:,} of {point.frames:,} at {point.ebn0_db:g} dB"


def _decibels(value: float) -> str:
    return "-" if math.isnan(value) else f"{value:.2f}"


def _table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (heading, ["---"] * len(heading), *rows))

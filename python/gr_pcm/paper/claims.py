"""The paper's claims beside what was measured, as Markdown.

An Eb/N0 that was not measured is NaN here, and a dash on the page.
"""

import math
from itertools import pairwise

from tabulate import tabulate

from ..simulation.results import Results

Row = list[str]

_TARGETS = {"1e-2": 1e-2, "1e-3": 1e-3, "1e-4": 1e-4, "1e-5": 1e-5}
# Every curve is followed down to these, so gains are given at them.
_GAIN_TARGETS = ("1e-2", "1e-3", "1e-4")
# A gain of "about" or "up to" 1.5 dB holds if it falls short by no more than the slack.
_CLAIMED_DB = 1.5
_SLACK_DB = 0.15
# A curve has an error floor if a decade takes this many times the dB that the first one took.
_FLOOR_RATIO = 1.5

# Each row of the table of gains, with the names of the rival's curve and of PCM's.
_COMPARISONS = {
    "BIPCM, both under SC": ("bipcm-sc", "pcm-sc"),
    "BIPCM, both under CA-SCL": ("bipcm-ca-scl", "pcm-ca-scl"),
    "Gray PCM, both under SC": ("gray-sc", "pcm-sc"),
    "Gray PCM, both under CA-SCL": ("gray-ca-scl", "pcm-ca-scl"),
    "log-MAP BITCM, with CA-SCL": ("turbo-log-map", "pcm-ca-scl"),
    "max-log-MAP BITCM, with CA-SCL": ("turbo-max-log-map", "pcm-ca-scl"),
    "4-PAM PCM, both under SC": ("4pam-sc", "pcm-sc"),
    "4-PAM PCM, both under CA-SCL": ("4pam-ca-scl", "pcm-ca-scl"),
}

_INTRODUCTION = """# The paper's claims

`gr-pcm paper` writes this page from the result files beside it. It sets each claim of the paper
beside what was measured, and then gives the figures behind the verdicts. BLER is the block error
rate. A dash stands for a rate that a curve does not reach."""


def claims_page(measured: dict[str, Results]) -> str:
    """The page for the curves of `CURVES`: the claims, the gains, and each curve's Eb/N0."""
    tables = [_claims_table(measured), _gains_table(measured), _curves_table(measured)]
    return "\n\n".join([_INTRODUCTION, *tables]) + "\n"


def _claims_table(measured: dict[str, Results]) -> str:
    over_bipcm = _gain_db(measured["bipcm-sc"], measured["pcm-sc"], "1e-3")
    rows = [_gain_claim("About 1.5 dB over BIPCM under SC", [over_bipcm], "at 1e-3")]
    for algorithm in ("log-MAP", "max-log-MAP"):
        turbo = measured[f"turbo-{algorithm.lower()}"]
        gains = [_gain_db(turbo, measured["pcm-ca-scl"], target) for target in _GAIN_TARGETS]
        rows.append(_gain_claim(f"Up to 1.5 dB over BITCM ({algorithm})", gains, "at most"))
    rows.append(_no_floor_claim(measured["pcm-ca-scl"]))
    return _markdown(["the paper's claim", "measured", "verdict"], rows)


def _gains_table(measured: dict[str, Results]) -> str:
    rows = []
    for name, (rival, pcm) in _COMPARISONS.items():
        gains = [_gain_db(measured[rival], measured[pcm], target) for target in _GAIN_TARGETS]
        rows.append([name, *map(_decibels, gains)])
    return _markdown(["dB gained by 8-PAM PCM over", *_GAIN_TARGETS], rows)


def _curves_table(measured: dict[str, Results]) -> str:
    rows = []
    for curve in measured.values():
        needed = [_decibels(_required_db(curve, target)) for target in _TARGETS]
        last = curve.points[-1]
        counts = f"{last.frame_errors:,} of {last.frames:,} at {last.ebn0_db:g} dB"
        rows.append([curve.label, *needed, counts])
    heading = ["Eb/N0 in dB for a BLER of", *_TARGETS, "wrong frames at the last point"]
    return _markdown(heading, rows)


def _gain_claim(claim: str, gains_db: list[float], where: str) -> Row:
    """The row for a claim that the best of these gains is 1.5 dB."""
    known = [gain for gain in gains_db if not math.isnan(gain)]
    best = max(known, default=math.nan)
    if best >= _CLAIMED_DB - _SLACK_DB:
        verdict = "holds"
    elif len(known) < len(gains_db):
        verdict = "needs the full run"
    else:
        verdict = "does not hold"
    return [claim, f"{_decibels(best)} dB {where}", verdict]


def _no_floor_claim(curve: Results) -> Row:
    needed = [_required_db(curve, target) for target in _TARGETS]
    decades_db = [higher - lower for lower, higher in pairwise(needed)]
    first, second = decades_db[:2]
    if math.isnan(first) or math.isnan(second):
        verdict = "needs the full run"
    elif second <= _FLOOR_RATIO * first:
        verdict = "holds"
    else:
        verdict = "does not hold"
    steps = f"each decade from 1e-2 on takes {', '.join(map(_decibels, decades_db))} dB"
    return ["No error floor down to 1e-4", steps, verdict]


def _gain_db(rival: Results, pcm: Results, target: str) -> float:
    return _required_db(rival, target) - _required_db(pcm, target)


def _required_db(curve: Results, target: str) -> float:
    ebn0_db = curve.required_ebn0_db(_TARGETS[target])
    return math.nan if ebn0_db is None else ebn0_db


def _decibels(value: float) -> str:
    return "-" if math.isnan(value) else f"{value:.2f}"


def _markdown(heading: Row, rows: list[Row]) -> str:
    return tabulate(rows, heading, tablefmt="github", disable_numparse=True)

"""Rules that depend on where a vehicle came from: turn bans along further streets, and U-turns in several steps.

A vehicle that has begun such a run of segments is in a *state*, which drives like its last segment but has other ways
out. Each state stands for the start of a run, as it does in the string matching of Aho and Corasick (1975). States are
numbered after the segments.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .reversals import Reversal, Run

BANNED = -1
NO_REVERSAL = -1


class TurnRules(NamedTuple):
    segments: np.ndarray
    """The last segment of each state."""
    may_stop: np.ndarray
    """By state. A stop would forget a turn ban that binds further on."""
    turns: pd.DataFrame
    """By the segment or state `off` and the segment `onto`: what it `leads_to`, and the `reversal` it completes."""


def turn_rules(tail: np.ndarray, banned: Collection[Run], reversals: Sequence[Reversal]) -> TurnRules:
    leaving = pd.Series(tail).groupby(tail).indices
    numbers = {run: number for number, run in enumerate(reversals)}
    ban_starts, reversal_starts = (
        {run[:n] for run in runs for n in range(2, len(run))} for runs in (banned, reversals)
    )
    states = {start: len(tail) + number for number, start in enumerate(sorted(ban_starts | reversal_starts))}
    turns = []
    for start, off in ({run[:1]: run[0] for run in (*banned, *reversals)} | states).items():
        for onto in leaving[tail[start[-1] ^ 1]].tolist():
            endings = [(*start[first:], onto) for first in range(len(start))]
            reversal = next((numbers[ending] for ending in endings if ending in numbers), NO_REVERSAL)
            # A U-turn that is complete is no part of the next.
            open_runs = states if reversal == NO_REVERSAL else ban_starts
            leads_to = next((states[ending] for ending in endings if ending in open_runs), onto)
            if any(ending in banned for ending in endings):
                leads_to = BANNED
            if leads_to != onto or reversal != NO_REVERSAL:
                turns.append((off, onto, leads_to, reversal))
    return TurnRules(
        np.array([start[-1] for start in states], dtype=int),
        np.array([ban_starts.isdisjoint(start[first:] for first in range(len(start))) for start in states], dtype=bool),
        pd.DataFrame(turns, columns=["off", "onto", "leads_to", "reversal"], dtype=int),
    )

"""Read a one-way field, whose codes differ from one maker of road data to the next."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import pandas as pd

from ...base.declarations.street_settings import StreetSettings
from ...base.declarations.table_settings import say_what_it_means
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import marked, tr
from ...base.wording import some_of
from ...tables.inputs.calendar_words import plain_words
from ...tables.inputs.layer import plain_name
from ...tables.inputs.values import word_list


def _plain(code: str) -> str:
    return plain_name(plain_words(code))


class Flow(IntEnum):
    BACKWARD = -1
    BOTH = 0
    FORWARD = 1
    CLOSED = 2
    NO_STREET = 3


class CodeSet(NamedTuple):
    title: str
    forward: str
    backward: str
    both: str
    closed: str = ""
    field: str = ""
    """The field's name, if the codes alone say too little."""
    if_empty: Flow = Flow.BOTH

    @property
    def flows(self) -> dict[str, Flow]:
        lists = {
            Flow.FORWARD: self.forward,
            Flow.BACKWARD: self.backward,
            Flow.BOTH: self.both,
            Flow.CLOSED: self.closed,
        }
        return {_plain(code): flow for flow, codes in lists.items() for code in word_list(codes)}


USUAL = CodeSet("", "yes,y,true,1,f,ft,forward", "reverse,t,tf,backward", "no,n,false,0,b,both")
IN_WORDS = {
    Flow.FORWARD: marked("one-way as drawn"),
    Flow.BACKWARD: marked("one-way against the drawing"),
    Flow.BOTH: marked("two-way"),
    Flow.CLOSED: marked("closed"),
    Flow.NO_STREET: marked("no street"),
}
SIGNS = USUAL.flows | {"": Flow.BOTH, "-1": Flow.BACKWARD} | {words: flow for flow, words in IN_WORDS.items()}
SIGNS |= {"one-way": Flow.FORWARD, "one way": Flow.FORWARD, "two way": Flow.BOTH}
CODE_SETS = (
    CodeSet(marked("New York's LION"), "W", "A", "T", "P", if_empty=Flow.NO_STREET),
    CodeSet(marked("New York's Street Centerline"), "FT", "TF", "TW", "NV"),
    CodeSet(marked("the Dutch NWB"), "H", "T", "B,O"),
    CodeSet(
        marked("France's BD TOPO"), "Sens direct,Direct", "Sens inverse,Inverse", "Double sens,Double,NC", "Sans objet"
    ),
    CodeSet(marked("INSPIRE and Ordnance Survey"), "in direction", "in opposite direction", "both directions"),
    CodeSet(
        marked("Canada's NRN"),
        "Same direction,Même direction",
        "Opposite direction,Direction contraire",
        "Both directions,Unknown,Bi-directionel,Bidirectionnel,Les deux directions,Inconnu,Inconnue",
    ),
    CodeSet(marked("the Ontario Road Network"), "Positive", "Negative", "Both"),
    CodeSet(marked("Finland's Digiroad"), "4", "3", "2", field="ajosuunta"),
)
_WITH_CLOSED_N = CodeSet(marked("HERE, TomTom and Esri"), "F,FT", "T,TF", "B", "N")
_SETTINGS = {
    "forward_codes": Flow.FORWARD,
    "backward_codes": Flow.BACKWARD,
    "two_way_codes": Flow.BOTH,
    "closed_codes": Flow.CLOSED,
}


def given_codes(settings: StreetSettings) -> dict[str, Flow]:
    return {code: flow for name, flow in _SETTINGS.items() for code in word_list(getattr(settings, name))}


def is_direction(code: str) -> bool:
    return code in SIGNS or any(_has(code_set, code) for code_set in CODE_SETS)


def read_flows(codes: pd.Series, where: str, settings: StreetSettings, is_osm: bool, progress: Progress) -> pd.Series:
    """Return the `Flow` of each code in lower case, or NaN where it is unknown."""
    given = given_codes(settings)
    counts: dict[str, int] = codes.value_counts().to_dict()
    usual = dict(SIGNS)
    # What is written out in words, as in a table of meanings, says nothing of whose codes the others are.
    coded = {code: count for code, count in counts.items() if code not in IN_WORDS.values()}
    if not is_osm and (found := _code_set(coded, given, where, settings)):
        usual |= {code: found.flows[_plain(code)] for code in counts if code != "-1" and _has(found, code)}
        usual[""] = found.if_empty
        if found.title:
            listed = [code for code in sorted(counts.keys() - given.keys()) if _has(found, code)]
            meanings = ", ".join(
                tr("{code} is {in_words}", code=code.upper(), in_words=tr(IN_WORDS[usual[code]])) for code in listed
            )
            progress.note(
                tr(
                    "{where} has the codes of {title}: {meanings}.",
                    where=where,
                    title=tr(found.title),
                    meanings=meanings,
                )
            )
    return codes.map(usual | given).astype(float)


def _has(code_set: CodeSet, code: str) -> bool:
    return code != "" and _plain(code) in code_set.flows


def _code_set(counts: dict[str, int], given: dict[str, Flow], where: str, settings: StreetSettings) -> CodeSet | None:
    """Return the set that explains more of a field than the usual codes do. Ask if its meaning is in doubt."""
    codes = counts.keys() - {""}
    titles = {flow: settings.title(name) for name, flow in _SETTINGS.items()}
    fitting = [code_set for code_set in CODE_SETS if code_set.field in plain_name(settings.direction_field)]
    best = max(fitting, key=lambda code_set: sum(_has(code_set, code) for code in codes))
    explained = {code for code in codes if _has(best, code)}
    # One letter alone may be anything.
    is_telling = len(explained) > 1 or best.field or any(len(code) > 2 for code in explained)
    if is_telling and explained - SIGNS.keys() and 2 * len(explained) > len(codes):
        return best
    if codes and codes <= {"t", "f"}:
        if not given.keys() & {"t", "f"}:
            raise InputError(
                tr(
                    "{where} holds only T and F. If they mean true and false, enter T under {forward}. If they mean "
                    "directions, enter F there, and T under {backward}. {or_say}",
                    where=where,
                    forward=titles[Flow.FORWARD],
                    backward=titles[Flow.BACKWARD],
                    or_say=say_what_it_means(),
                )
            )
        return CodeSet("", "", "", "T,F")
    if "n" in codes - given.keys() and codes & {"f", "t", "ft", "tf", "b"} and not codes & {"y", "yes"}:
        two_way = sum(count for code, count in counts.items() if (SIGNS | given).get(code) == Flow.BOTH and code != "n")
        if two_way >= counts["n"] or "b" in codes:
            return _WITH_CLOSED_N
        if two_way:
            raise InputError(
                tr(
                    "{where} has the code N on {n:,} lines. If it means not one-way, enter N under {both}. If it "
                    "means no traffic, enter it under {closed}. {or_say}",
                    where=where,
                    n=counts["n"],
                    both=titles[Flow.BOTH],
                    closed=titles[Flow.CLOSED],
                    or_say=say_what_it_means(),
                )
            )
    if {"1", "2"} <= codes - given.keys() and not any((SIGNS | given).get(code) == Flow.BOTH for code in counts):
        raise InputError(
            tr(
                "{where} holds the codes {listed}, whose meanings differ between towns. Enter each under {both}, "
                "{forward} or {backward}. {or_say}",
                where=where,
                listed=some_of(sorted(codes)),
                both=titles[Flow.BOTH],
                forward=titles[Flow.FORWARD],
                backward=titles[Flow.BACKWARD],
                or_say=say_what_it_means(),
            )
        )
    return None

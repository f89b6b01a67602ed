"""Read the field that says which lines are served."""

from __future__ import annotations

import numpy as np

from ...base.declarations.outputs import SIDES
from ...base.declarations.table_settings import say_what_it_means
from ...base.declarations.work_settings import ServeSettings
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import marked, tr
from ...base.wording import some_of
from ...tables.inputs.layer import Layer
from ...tables.inputs.readings import show_reading
from ...tables.inputs.values import NO, YES, measure, word_list

KERBS = {word: side for side, word in SIDES.items()}
_IN_WORDS = {None: marked("not served"), 0: marked("served"), 1: marked("left kerb"), -1: marked("right kerb")}


def served_kerbs(layer: Layer, settings: ServeSettings, progress: Progress) -> np.ndarray:
    """Return for each line 0 if it is served, 1 or -1 if only its left or its right kerb is, and NaN if it is not."""
    field = settings.serve_field
    codes = word_list(settings.serve_codes)
    if codes and not field:
        raise InputError(
            tr(
                "{serve_codes} needs a field. Choose {serve_field}.",
                serve_codes=settings.title("serve_codes"),
                serve_field=settings.title("serve_field"),
            )
        )
    if not field:
        return np.zeros(len(layer))
    known = codes or {*YES, *NO, *KERBS}

    def keeps_stored(stored: str, shown: str) -> bool:
        return stored in known and shown not in known

    texts = layer.texts(field, keeps_stored).str.casefold()
    where = tr('Field "{field}" of layer "{layer}"', field=field, layer=layer.name)
    values = list(texts.value_counts().index)
    if codes:
        meanings = dict.fromkeys(codes, 0)
        unknown = []
        if unused := sorted(codes - set(values)):
            progress.warn(
                tr(
                    "{where} nowhere has these values of {setting}: {listed}.",
                    where=where,
                    setting=settings.title("serve_codes"),
                    listed=some_of(unused),
                )
            )
    else:
        meanings = {code: 0 for code in values if code in YES | {"both"} or measure(code, {"": 1.0}) > 0} | KERBS
        unknown = [code for code in values if code not in meanings and code not in NO | {"", "none"}]
    kerbs = texts.map(meanings).to_numpy(dtype=float)
    words = texts.map({value: "" if value in unknown else tr(_IN_WORDS[meanings.get(value)]) for value in values})
    show_reading(layer, field, words, progress)
    cure = tr(
        "Enter the values of the streets to serve under {setting}. {or_say}",
        setting=settings.title("serve_codes"),
        or_say=say_what_it_means(),
    )
    if np.isnan(kerbs).all():
        held = some_of(filter(None, values)) or tr("nothing")
        raise InputError(
            tr("{where} chooses no street. It holds {values}. {cure}", where=where, values=held, cure=cure)
        )
    if unknown:
        progress.warn(
            tr(
                "{where} has values that are neither yes nor no, and count as no: {listed}. {cure}",
                where=where,
                listed=some_of(unknown),
                cure=cure,
            )
        )
    return kerbs

"""Read the field that says which lines are served."""

from __future__ import annotations

import numpy as np

from ...base.declarations.outputs import SIDES
from ...base.declarations.table_settings import SAY_WHAT_IT_MEANS
from ...base.declarations.work_settings import ServeSettings
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.wording import some_of
from ...tables.inputs.layer import Layer
from ...tables.inputs.readings import show_reading
from ...tables.inputs.values import NO, YES, measure, word_list

KERBS = {word: side for side, word in SIDES.items()}
_IN_WORDS = {None: "not served", 0: "served"} | {side: f"{word} kerb" for side, word in SIDES.items()}


def served_kerbs(layer: Layer, settings: ServeSettings, progress: Progress) -> np.ndarray:
    """Return for each line 0 if it is served, 1 or -1 if only its left or its right kerb is, and NaN if it is not."""
    field = settings.serve_field
    codes = word_list(settings.serve_codes)
    if codes and not field:
        raise InputError(f"{settings.title('serve_codes')} needs a field. Choose {settings.title('serve_field')}.")
    if not field:
        return np.zeros(len(layer))
    known = codes or {*YES, *NO, *KERBS}

    def keeps_stored(stored: str, shown: str) -> bool:
        return stored in known and shown not in known

    texts = layer.texts(field, keeps_stored).str.casefold()
    where = f'Field "{field}" of layer "{layer.name}"'
    values = list(texts.value_counts().index)
    if codes:
        meanings = dict.fromkeys(codes, 0)
        unknown = []
        if unused := sorted(codes - set(values)):
            progress.warn(f"{where} nowhere has these values of {settings.title('serve_codes')}: {some_of(unused)}.")
    else:
        meanings = {code: 0 for code in values if code in YES | {"both"} or measure(code, {"": 1.0}) > 0} | KERBS
        unknown = [code for code in values if code not in meanings and code not in NO | {"", "none"}]
    kerbs = texts.map(meanings).to_numpy(dtype=float)
    words = texts.map({value: "" if value in unknown else _IN_WORDS[meanings.get(value)] for value in values})
    show_reading(layer, field, words, progress)
    cure = f"Enter the values of the streets to serve under {settings.title('serve_codes')}. {SAY_WHAT_IT_MEANS}"
    if np.isnan(kerbs).all():
        raise InputError(f"{where} chooses no street. It holds {some_of(filter(None, values)) or 'nothing'}. {cure}")
    if unknown:
        progress.warn(f"{where} has values that are neither yes nor no, and count as no: {some_of(unknown)}. {cure}")
    return kerbs

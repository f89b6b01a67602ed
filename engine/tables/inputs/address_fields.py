"""Find the fields of a layer that hold its addresses."""

from __future__ import annotations

import re

from .layer import Layer, plain_name

MOST_VALUES = 0.6
"""The share of a field's filled cells that must look right."""
_WHOLE = (
    r"(full|street|site|service|property|postal)?"
    r"(address|addr|adresse|adres|direccion|endereco|indirizzo|osoite)(line)?1?|地[址點点]"
)
_NUMBER = (
    r"(addr:?)?(house|street|st|civic|add(ress)?|door|building)(number|num|nbr|no|nr)|number|no|nr|num|numero|numpuerta"
    r"|puerta|h(aus)?n(umme)?r|huisnummer"
)
_STREET = r"(addr:?)?(full)?(street|st|road)(name)?|stra(ss|ß)e(nname)?|straat(naam)?|rue|(nom)?(calle|voie)|via|katu"
_WORD = r"[^\W\d_]{2}"


def address_fields(layer: Layer) -> str:
    """Return a field of whole addresses, or else those of the number and the street in the layer's own order."""
    if whole := _found(layer, _WHOLE, _WORD):
        return whole
    parts = {_found(layer, _NUMBER, r"^\d{1,5}\D{0,4}\d{0,4}$"), _found(layer, _STREET, _WORD)}
    return "" if "" in parts else ",".join(str(name) for name in layer.attributes.columns if name in parts)


def _found(layer: Layer, names: str, cells: str) -> str:
    for field in map(str, layer.attributes.columns):
        if re.fullmatch(names, plain_name(field)):
            texts = layer.texts(field)
            if texts[texts != ""].str.contains(cells).mean() >= MOST_VALUES:
                return field
    return ""

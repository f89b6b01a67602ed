"""Find the columns of a table that say where each row is, and make shapes of them."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from .crs_names import LONLAT
from .layer import Layer, as_text

X_NAMES = ("longitude", "lon", "lng", "long", "x", "easting", "east", "x_coord", "point_x", "coord_x", "longitud")
Y_NAMES = ("latitude", "lat", "y", "northing", "north", "y_coord", "point_y", "coord_y", "latitud")
_X_WORDS = {"經度", "经度", "経度", "경도", "längengrad", "länge", "rechtswert", "boylam", "долгота", "kinh", "bujur"}
_Y_WORDS = {"緯度", "纬度", "위도", "breitengrad", "breite", "hochwert", "enlem", "широта", "vĩ", "lintang"}
_WKT = re.compile(r"(?:SRID=\d+;)?((?:MULTI)?(?:POINT|LINESTRING|POLYGON)\b.*)", re.IGNORECASE | re.DOTALL)
_DEGREES = re.compile(
    r"([NSEW-]?)\s*(\d+(?:\.\d+)?)\s*[°º]?\s*(?:(\d+(?:\.\d+)?)\s*['\u2032\u2019]\s*)?"
    r"(?:(\d+(?:\.\d+)?)\s*(?:[\"\u2033\u201d]|'')\s*)?([NSEW]?)"
)
_PLAIN_SIGNS = {0x2212: "-"} | {wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}
"""The minus sign, and the full-width forms of East Asian keyboards."""
_SAMPLE_ROWS = 50


class Columns(NamedTuple):
    """Either `x` and `y`, or `wkt`; all are empty if a table has neither."""

    x: str = ""
    y: str = ""
    wkt: str = ""


def find_columns(table: Layer) -> Columns:
    """A column named WKT comes first, as in GDAL: beside it, x and y may be a label's place, or length and width."""
    if (named := table.find("wkt")) and _holds_wkt(table, named):
        return Columns(wkt=named)
    x = _named(table, X_NAMES, _X_WORDS)
    y = _named(table, Y_NAMES, _Y_WORDS)
    if x and y and x != y:
        return Columns(x, y)
    return Columns(wkt=next((str(name) for name in table.attributes if _holds_wkt(table, name)), ""))


def _holds_wkt(table: Layer, name: str) -> bool:
    texts = map(as_text, table.attributes[name].dropna().head(_SAMPLE_ROWS))
    return any(_WKT.fullmatch(text) and "(" in text for text in texts)


def _named(table: Layer, names: tuple[str, ...], words: set[str]) -> str:
    """Return the column with one of some names, or else the only one with such a word in it, as in `GPS lat (deg)`."""
    known = {*names, *words} - {"east", "north", "long"}
    holding = [name for name in table.attributes if known & set(re.findall(r"[^\W\d_]+", str(name).casefold()))]
    return table.find(*names, *sorted(words)) or (holding[0] if len(holding) == 1 else "")


def shapes_of(table: Layer, columns: Columns) -> np.ndarray:
    """Return each row's shape, or None where its cells give none."""
    if columns.wkt:
        texts = [match[1] if (match := _WKT.fullmatch(text)) else None for text in table.texts(columns.wkt)]
        with np.errstate(invalid="ignore"):
            shapes = shapely.force_2d(shapely.from_wkt(np.array(texts, dtype=object), on_invalid="ignore"))
    else:
        x, y = ([coordinate(text) for text in table.texts(name)] for name in (columns.x, columns.y))
        shapes = shapely.points(np.column_stack([x, y]))
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    shapes[owner[~np.isfinite(xy).all(axis=1)]] = None
    shapes[shapely.is_empty(shapes)] = None
    return shapes


def with_positions(table: Layer, other_crs: str) -> Layer:
    """Give a table without shapes those that its columns hold. What cannot be degrees is taken to be in another CRS."""
    if shapely.is_missing(table.shapes).all() and any(columns := find_columns(table)):
        table = replace(table, shapes=shapes_of(table, columns), crs="")
    return table if table.crs else replace(table, crs=LONLAT if looks_like_degrees(table.shapes) else other_crs)


def looks_like_degrees(shapes: np.ndarray) -> bool:
    xy = shapely.get_coordinates(shapes)
    return not len(xy) or bool((np.median(np.abs(xy), axis=0) <= 180).all())


def coordinate(text: str) -> float:
    """Read a coordinate with either decimal mark, or in degrees, minutes and seconds; NaN if it is none."""
    text = text.translate(_PLAIN_SIGNS).upper()
    plain = re.sub(r"(?<=\d)[\s'](?=\d{3})", "", text)
    decimal = max(".,", key=plain.rfind)
    # A mark that stands once, and last, is the decimal one: nobody groups the digits of a coordinate below a million.
    plain = re.sub("[.,]", "", plain) if plain.count(decimal) > 1 else re.sub(r"[.,](?=.*[.,])", "", plain)
    if re.fullmatch(r"[+-]?\d*[.,]?\d+(E[+-]?\d+)?", plain):
        return float(plain.replace(",", "."))
    if match := _DEGREES.fullmatch(text.replace(",", ".")):
        degrees, minutes, seconds = (float(part or 0) for part in match.groups()[1:4])
        if minutes < 60 and seconds < 60:
            return (degrees + minutes / 60 + seconds / 3600) * (-1 if {match[1], match[5]} & set("SW-") else 1)
    return math.nan

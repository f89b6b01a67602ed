"""What a planning job returns."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..base.declarations.outputs import CHART, Field, Output
from ..base.errors import InputError
from ..base.progress import Curve, Reading
from ..base.translating import Speech, tr
from ..tables.inputs.layer import Layer, as_text
from ..tables.run_record import Record
from ..tables.storage.atomic_write import write_safely
from ..tables.storage.guard import Place
from ..tables.storage.own_files import MAKER
from .front_page import Front

Rows: TypeAlias = tuple[Output, pd.DataFrame]

_SHAPES = ("Point", "LineString", "Polygon")
_KINDS = {"integer": int, "boolean": int, "floating": float, "mixed-integer-float": float}
_CHART_MARKS: dict[str, dict[str, Any]] = {
    "pdf": {"metadata": {"Creator": MAKER}},
    "png": {"metadata": {"Software": f"Made by {MAKER}"}},
    **{ending: {"metadata": {"Creator": f"Made by {MAKER}"}} for ending in ("svg", "eps", "ps")},
    **{ending: {"pil_kwargs": {"comment": f"Made by {MAKER}"}} for ending in ("jpg", "jpeg")},
    **{ending: {"pil_kwargs": {"software": f"Made by {MAKER}"}} for ending in ("tif", "tiff")},
}
_DTYPES = {int: "Int64", float: "float64", str: "object"}


@dataclass(frozen=True)
class Result:
    tables: dict[str, pd.DataFrame]
    """By output name. Those with geometry are GeoDataFrames in the roads' CRS."""
    numbers: dict[str, float]
    summary: tuple[str, ...]
    """A few lines for the end of a log."""
    outputs: dict[str, Output] = field(repr=False)
    """The declaration of each table."""
    chart: Any = field(default=None, repr=False)
    """A matplotlib figure, if the job draws one."""
    files: dict[str, Callable[[Path], None]] = field(default_factory=dict, repr=False)
    """What writes each of the job's further files, by name."""
    files_beside_pdfs: dict[str, Callable[[Path], None]] = field(default_factory=dict, repr=False)
    """What writes some of those where QGIS adds the PDF pages, to which they then link."""
    written: dict[str, Path] = field(default_factory=dict)
    """The files that `run` has written, by the name of their parameter."""
    warnings: tuple[str, ...] = ()
    readings: tuple[Reading, ...] = field(default=(), repr=False)
    """What each value of the fields of days, shifts, seasons and codes was taken for."""
    settings: Any = field(default=None, repr=False)
    speech: Speech = field(default=Speech(), repr=False)
    """That of its report and its prints."""
    record: Record | None = field(default=None, repr=False)
    shifts: tuple[str, ...] | None = field(default=None, repr=False)
    """The shifts that maps keep apart, where these are not the ones that the settings name."""
    layers: dict[str, Layer] = field(default_factory=dict, repr=False)
    """The inputs in metres, for the report's map."""
    contents: Any = field(default=None, repr=False)
    """What a job has for QGIS beside its tables, in types that JSON can hold."""
    searches: tuple[Curve, ...] = field(default=(), repr=False)
    in_metres: dict[str, pd.DataFrame] = field(default_factory=dict, repr=False)
    """The tables in the CRS of those inputs."""
    front: Front | None = field(default=None, repr=False)
    """The first pages of the report of a result that is no plan."""
    plans: dict[str, Result] = field(default_factory=dict, repr=False)
    """Whole plans that the job has made, by the names of their files. Each has its layers."""

    @classmethod
    def of(cls, tables: Iterable[Rows], numbers: dict[str, float], summary: Iterable[str]) -> Result:
        typed = {output: output_table(output, rows) for output, rows in tables}
        outputs = {output.name: output for output in typed}
        return cls({output.name: table for output, table in typed.items()}, numbers, tuple(summary), outputs)

    @property
    def sources(self) -> list[Place]:
        """The files that its run has read, which nothing may replace."""
        inputs = self.record.inputs if self.record else {}
        places = [Place.of_source(source, tr("the input {name}", name=name)) for name, source in inputs.items()]
        return [place for place in places if place.path.is_absolute()]

    def save_chart(self, path: str | Path) -> None:
        write_safely(CHART, self.draw_chart, self.sources, path)

    def draw_chart(self, draft: Path) -> None:
        ending = draft.suffix[1:].lower() or "png"
        try:
            self.chart.savefig(draft, format=ending, **_CHART_MARKS.get(ending, {}))
        except ValueError as error:
            raise InputError(
                tr("The chart cannot be written as {draft}: {error}", draft=draft.name, error=error)
            ) from error

    def plus(self, other: Result) -> Result:
        """Return the result with the tables, numbers and summary of a further step of its job."""
        return replace(
            self,
            tables=self.tables | other.tables,
            numbers=self.numbers | other.numbers,
            summary=self.summary + other.summary,
            outputs=self.outputs | other.outputs,
        )


def output_table(output: Output, rows: pd.DataFrame) -> pd.DataFrame:
    """Return rows with exactly an output's fields and their types, even if there are no rows."""
    if rows.empty:
        rows = pd.DataFrame(columns=[*(each.name for each in output.fields), "geometry"])
    rows = rows.reset_index(drop=True)
    rows = rows.assign(**{each.name: None for each in output.fields if each.is_optional and each.name not in rows})
    table = pd.DataFrame({each.name: rows[each.name].astype(_DTYPES[each.kind]) for each in output.fields})
    if not output.geometry:
        return table
    return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(np.asarray(rows["geometry"], dtype=object)))


def _kind_of(values: pd.Series) -> type:
    return _KINDS.get(pd.api.types.infer_dtype(values), str)


def typed_column(values: pd.Series) -> pd.Series:
    """Return a field of the user's as whole numbers, numbers or text: the first that holds all its cells."""
    if (kind := _kind_of(values)) is str:
        values = values.map(lambda value: value if isinstance(value, str) else as_text(value) or None)
    return values.astype(_DTYPES[kind])


def carrying(output: Output, rows: pd.DataFrame, layer: Layer) -> Rows:
    """Add a layer's own fields to rows indexed by position in it. A field whose name is taken gets a number."""
    taken = {"fid", "geom", "geometry", *(each.name for each in output.fields)}
    fields = []
    columns = {}
    for original, values in layer.attributes.reset_index(drop=True).items():
        name = str(original)
        number = 1
        while name.casefold() in taken:
            number += 1
            name = f"{original}_{number}"
        taken.add(name.casefold())
        fields.append(Field(name, _kind_of(values), tr("From the input layer.")))
        columns[name] = typed_column(values)
    rows = rows.assign(**{each.name: None for each in output.fields if each.is_optional and each.name not in rows})
    rows = rows[[*(each.name for each in output.fields), "geometry"]].join(pd.DataFrame(columns))
    return replace(output, fields=(*output.fields, *fields)), rows


def with_own_shapes(output: Output, layer: Layer, rows: pd.DataFrame) -> Rows:
    """Return the rows with the layer's own fields and shapes. If any shape has several parts, all become so."""
    dimension = int(shapely.get_dimensions(layer.shapes).max())
    parts, owner = shapely.get_parts(layer.shapes, return_index=True)
    parts, owner = (column[shapely.get_dimensions(parts) == dimension] for column in (parts, owner))
    shapes = np.full(len(layer), None)
    is_multi = len(set(owner)) < len(owner)
    if is_multi:
        (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)[dimension](
            parts, indices=owner, out=shapes
        )
    else:
        shapes[owner] = parts
    geometry = f"Multi{_SHAPES[dimension]}" if is_multi else _SHAPES[dimension]
    return carrying(replace(output, geometry=geometry), rows.assign(geometry=shapes), layer)

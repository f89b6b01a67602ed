"""Between the tables of the messages and the engine's own."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...base.declarations.outputs import CHART
from ...base.progress import Progress
from ...jobs.answers import plain_output
from ...jobs.packed_tables import FIRST_FIELD, ROWS_PER_BATCH, PackedTable, TableFile, packed
from ...jobs.results import Result
from ...jobs.spec import JobSpec
from ...tables.inputs.layer import Layer
from ...tables.inputs.tables import read_table, tidy

Sent = PackedTable | Sequence[str]
"""An input as it arrives: a table, or the parts of a `TableFile`."""


def layers_of(
    job: JobSpec, inputs: Mapping[str, Sent], settings: Mapping[str, Any], progress: Progress
) -> dict[str, Layer]:
    plain = {option.name for option in job.layers if not (option.geometries or option.is_log)}
    layers = {}
    for role, sent in inputs.items():
        if not isinstance(sent, PackedTable):
            file = TableFile(*sent)
            layers[role] = read_file(file._replace(encoding=settings.get("encoding") or file.encoding), role, progress)
        else:
            layers[role] = tidy(layer_of(sent, progress)) if role in plain else layer_of(sent, progress)
    return progress.wait_for(lambda: job.located(layers))


def read_file(file: TableFile, role: str, progress: Progress) -> Layer:
    layer = read_table(Path(file.path), progress, encoding=file.encoding, sheet=file.sheet, role=role)
    return replace(layer, name=file.name or layer.name)


def layer_of(table: PackedTable, progress: Progress) -> Layer:
    ids: list[int] = []
    shapes = []
    cells = np.empty((len(table), len(table.fields)), dtype=object)
    for batch in table.batches:
        progress.check()
        new_ids, hexadecimal = map(json.loads, batch[:FIRST_FIELD])
        for column, line in enumerate(batch[FIRST_FIELD:]):
            # A Series keeps a cell that is a list as one cell.
            cells[len(ids) : len(ids) + len(new_ids), column] = pd.Series(json.loads(line), dtype=object).to_numpy()
        ids += new_ids
        shapes.append(shapes_of(hexadecimal))
    attributes = pd.DataFrame(cells, index=ids, columns=list(table.fields), dtype=object)
    return Layer(
        table.name,
        attributes,
        np.concatenate(shapes or [np.empty(0, dtype=object)]),
        table.crs,
        value_maps=table.value_maps,
    )


def shapes_of(hexadecimal: Sequence[str | None]) -> np.ndarray:
    wkb = [bytes.fromhex(text) if text else None for text in hexadecimal]
    return shapely.from_wkb(np.array(wkb, dtype=object), on_invalid="ignore")


def table_of(layer: Layer, progress: Progress) -> PackedTable:
    batches = []
    for first in range(0, len(layer), ROWS_PER_BATCH):
        progress.check()
        rows = layer.attributes.iloc[first : first + ROWS_PER_BATCH]
        wkb = shapely.to_wkb(layer.shapes[first : first + ROWS_PER_BATCH], output_dimension=2)
        cells = [column.to_numpy(dtype=object, na_value=None).tolist() for _, column in rows.items()]
        batches.append(packed([rows.index.tolist(), [shape and shape.hex() for shape in wkb], *cells]))
    return PackedTable(
        layer.name, layer.crs, [str(name) for name in layer.attributes], len(layer), batches, layer.value_maps
    )


def columns_of(rows: pd.DataFrame, names: Sequence[str], progress: Progress) -> PackedTable:
    """Return those of some fields that a table has, without its shapes."""
    attributes = pd.DataFrame(rows[[name for name in names if name in rows]])
    return table_of(Layer("", attributes, np.full(len(rows), None), ""), progress)


def answer_of(result: Result, crs: str, progress: Progress) -> dict[str, Any]:
    """Return a result as `Answer.of` takes it."""
    tables = {}
    for name, output in result.outputs.items():
        rows = result.tables[name]
        shapes = np.asarray(rows.geometry.values) if output.geometry else np.full(len(rows), None)
        attributes = pd.DataFrame(rows[[field.name for field in output.fields]])
        tables[name] = table_of(Layer(output.label, attributes, shapes, crs), progress)
    return {
        "tables": tables,
        "numbers": result.numbers,
        "summary": result.summary,
        "outputs": {name: plain_output(output) for name, output in result.outputs.items()},
        "crs": crs,
        "record": result.record and asdict(result.record),
        "shifts": result.shifts,
        "contents": result.contents,
        "inputs": {},
        "speech": result.speech,
        "files": [*result.files, *([CHART.name] if result.chart else [])],
    }

"""A parameter for a table, which also takes the CSV files that GDAL cannot open: UTF-16, or with a title row."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProcessingContext, QgsProcessingParameterFeatureSource

from ...engine.tables.inputs.text_files import TABLE_SUFFIXES


class TableParameter(QgsProcessingParameterFeatureSource):
    def checkValueIsAcceptable(self, value: object, context: QgsProcessingContext | None = None) -> bool:
        return table_file(value) is not None or super().checkValueIsAcceptable(value, context)


def table_file(value: object) -> Path | None:
    """Return the CSV or xlsx file that a parameter's value is the plain path of, if it is."""
    is_table = isinstance(value, str) and value.lower().endswith(TABLE_SUFFIXES) and Path(value).is_file()
    return Path(str(value)) if is_table else None

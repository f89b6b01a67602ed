"""Paint into a PDF file, and print layouts with that."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

from qgis.core import QgsLayoutExporter, QgsLayoutItemLabel, QgsPrintLayout, QgsProject, QgsUnitTypes, QgsVectorLayer
from qgis.PyQt.QtCore import QMarginsF, QSizeF
from qgis.PyQt.QtGui import QPageSize, QPainter, QPdfWriter

from ...engine.base.declarations.display_settings import Units
from ...engine.base.progress import Progress
from ...engine.base.translating import tr
from ...engine.base.wording import without_expressions
from ...engine.tables.storage.own_files import MAKER
from ..host.project_layers import put_in_project
from ..layers.layer_groups import free_name

DPI = 300
SMALLEST_TEXT = 0.7
"""The share of its size to which a text may shrink."""


@contextmanager
def pdf_painter(path: Path, title: str, dpi: int, size: QPageSize) -> Iterator[tuple[QPdfWriter, QPainter]]:
    """Give a writer whose first page has begun, without margins, and its painter."""
    writer = QPdfWriter(str(path))
    painter = QPainter()
    writer.setResolution(dpi)
    writer.setTitle(title)
    writer.setCreator(MAKER)
    writer.setPageSize(size)
    writer.setPageMargins(QMarginsF())
    if not painter.begin(writer):
        raise OSError(tr("it cannot be opened"))
    try:
        yield writer, painter
    finally:
        painter.end()
    # Qt says nothing when the disk fills.
    with path.open("rb") as written:
        written.seek(max(path.stat().st_size - 32, 0))
        if b"%%EOF" not in written.read():
            raise OSError(tr("it was cut short"))


def page_size(size_mm: QSizeF) -> QPageSize:
    return QPageSize(QSizeF(size_mm), QPageSize.Unit.Millimeter, "", QPageSize.SizeMatchPolicy.ExactMatch)


def print_layouts(
    layouts: list[QgsPrintLayout],
    title: str,
    progress: Progress,
    path: Path,
    around_page: Callable[[int], AbstractContextManager[object]] = nullcontext,
) -> None:
    """Print page by page, which QGIS's own export would do without a pause for Cancel. Pages count from 0."""
    pages = [(layout, index) for layout in layouts for index in range(layout.pageCollection().pageCount())]
    sizes = [page_size(page.rect().size()) for layout in layouts for page in layout.pageCollection().pages()]
    with pdf_painter(path, title, DPI, sizes[0]) as (writer, painter):
        for index, size in enumerate(sizes):
            if index:
                writer.setPageSize(size)
                writer.setPageMargins(QMarginsF())
                if not writer.newPage():
                    raise OSError(tr("it takes no further page"))
            layout, page = pages[index]
            with around_page(index):
                QgsLayoutExporter(layout).renderPage(painter, page)
            progress.reach((index + 1) / len(sizes))


def add_layouts(project: QgsProject, layouts: list[QgsPrintLayout], title: str, layers: list[QgsVectorLayer]) -> str:
    """Return the name of the first, after which the others are called."""
    name = _add_layout(project, layouts[0], title, layers)
    for number, layout in enumerate(layouts[1:], start=2):
        _add_layout(project, layout, tr("{name}, part {number}", name=name, number=number), [])
    return name


def _add_layout(project: QgsProject, layout: QgsPrintLayout, title: str, layers: list[QgsVectorLayer]) -> str:
    """Add a layout under a new name, and its layers in a group that is switched off. Return the name."""
    name = free_name(title, [layout.name() for layout in project.layoutManager().layouts()])
    if layers:
        group = project.layerTreeRoot().addGroup(tr("Layers of the layout {name}", name=name))
        for layer in layers:
            group.addLayer(put_in_project(project, layer))
        group.setItemVisibilityChecked(False)
        group.setExpanded(False)
    layout.setName(name)
    project.layoutManager().addLayout(layout)
    return name


def scale_unit(units: Units, *, is_far: bool) -> Any:
    """Return the unit for the scale bar of a town, or of a few streets."""
    known = QgsUnitTypes.DistanceUnit
    if units == Units.METRIC:
        return known.DistanceKilometers if is_far else known.DistanceMeters
    return known.DistanceMiles if is_far else known.DistanceFeet if units == Units.US else known.DistanceYards


def set_text(label: QgsLayoutItemLabel, text: str) -> None:
    """Set a text that is neither HTML nor an expression, smaller or else shorter if the label is too small."""
    label.setMode(QgsLayoutItemLabel.Mode.ModeFont)
    label.setText(without_expressions(" ".join(text.split())).replace("$CURRENT_DATE", "$\u200bCURRENT_DATE"))
    if (share := label.rect().width() / max(label.sizeForText().width(), 1)) < 1:
        font = label.font()
        font.setPointSizeF(font.pointSizeF() * max(0.97 * share, SMALLEST_TEXT))
        label.setFont(font)
    while len(label.text()) > 2 and label.sizeForText().width() > label.rect().width():
        label.setText(f"{label.text()[:-2]}\u2026")

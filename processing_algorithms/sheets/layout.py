"""The route sheets as a print layout, whose pages are copies of a template's two.

The template's items are known by their IDs: on the map page `map`, `inset`, `legend` and `scale`; on the table page
one or more labels `column`, which give the tables their places and their font; on both the labels `title`,
`subtitle`, `heading`, `credit` and `page`. All else is copied as it is.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsExpressionContextUtils,
    QgsFillSymbol,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsProject,
    QgsReadWriteContext,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtXml import QDomDocument

from ...engine.errors import InputError
from ...engine.exchange.answers import Answer
from ...engine.progress import Progress
from ...engine.publishing.sheet_contents import MOST_IN_LEGEND, Bounds, Listing, Sheet, Sheets
from ...engine.translating import tr
from ..crs import crs_named
from ..pdf_pages import DPI, add_layout, print_layout, set_text
from .layers import map_variables, style_for_paper, style_overview
from .tables import Setter

MAP_PAGE, TABLE_PAGE = 0, 1
LEAST_MAP_M = 150.0


class SheetLayout:
    def __init__(
        self, project: QgsProject | None, template: Path, answer: Answer, layers: dict[str, QgsVectorLayer]
    ) -> None:
        self._project = QgsProject() if project is None else project
        self._sheets, self._settings, self._layers = Sheets.of_json(*answer.contents), answer.settings, layers
        self._crs: QgsCoordinateReferenceSystem = crs_named(self._sheets.crs)
        self._master = _read_template(self._project, template)
        self._layout = QgsPrintLayout(self._project)
        self._layout.undoStack().blockCommands(True)
        self._layout.renderContext().setDpi(DPI)
        self._layout.renderContext().setTextRenderFormat(Qgis.TextRenderFormat.AlwaysText)
        self._columns = sorted(_items(self._master, TABLE_PAGE, "column"), key=lambda item: item.pos().x())
        style_for_paper(layers)

    @property
    def page_count(self) -> int:
        return self._layout.pageCollection().pageCount()

    def fill(self, progress: Progress) -> None:
        total = len(self._sheets.sheets)
        for index, sheet in enumerate(self._sheets.sheets):
            progress.reach(index / total)
            self._add_map_page(sheet)
            for listing in sheet.listings:
                self._add_table_pages(sheet, listing, progress.part(index / total, (index + 1) / total))
        self._layout.undoStack().blockCommands(False)

    def write_pdf(self, progress: Progress, path: Path) -> None:
        print_layout(self._layout, self._settings.heading or tr("Route sheets"), progress, path)

    def add_to_project(self) -> str:
        layers = [layer for key, layer in self._layers.items() if key != "routes"]
        return add_layout(self._project, self._layout, tr("Route sheets"), layers)

    def _add_page(self, master_page: int, title: str, subtitle: str) -> dict[str, Any]:
        """Add a copy of one of the template's pages, and return its items by ID."""
        page, pages = QgsLayoutItemPage(self._layout), self._layout.pageCollection()
        page.setPageSize(self._master.pageCollection().page(master_page).pageSize())
        pages.addPage(page)
        settings = self._settings
        texts = {"title": title, "subtitle": subtitle, "heading": settings.heading, "credit": settings.credit}
        texts["page"] = str(self.page_count)
        copies = {}
        for item in _items(self._master, master_page):
            if item.id() != "column":
                copy = copies[item.id()] = self._copy(item)
                if item.id() in texts and isinstance(copy, QgsLayoutItemLabel):
                    set_text(copy, texts[item.id()])
        return copies

    def _copy(self, item: QgsLayoutItem) -> QgsLayoutItem:
        document = QDomDocument()
        holder = document.appendChild(document.createElement("items")).toElement()
        item.writeXml(holder, document, QgsReadWriteContext())
        holder.firstChildElement().removeAttribute("uuid")
        (copy,) = self._layout.addItemsFromXml(holder, document, QgsReadWriteContext())
        copy = self._layout.itemByUuid(copy.uuid())
        copy.setSelected(False)
        copy.attemptMove(item.pagePositionWithUnits(), page=self.page_count - 1)
        return copy

    def _add_map_page(self, sheet: Sheet) -> None:
        items = self._add_page(MAP_PAGE, sheet.title, sheet.subtitle)
        lines = self._layers["legs"]
        if sheet.whole is None:
            lines = self._layers[sheet.title] = self._layers["routes"].clone()
            lines.setName(sheet.title)
            style_overview(lines, sheet.routes, self._sheets.colours)
        self._show(items["map"], sheet, sheet.bounds, lines, in_detail=sheet.whole is not None)
        if "inset" in items and sheet.whole is None:
            self._layout.removeLayoutItem(items["inset"])
        elif "inset" in items and sheet.whole is not None:
            self._show(items["inset"], sheet, sheet.whole, lines, in_detail=False)
            frame = items["inset"].overview()
            frame.setLinkedMap(items["map"])
            frame.setFrameSymbol(
                QgsFillSymbol.createSimple({"color": "0,0,0,25", "outline_color": "black", "outline_width": "0.2"})
            )
        if scale := items.get("scale"):
            scale.setLinkedMap(items["map"])
            scale.refresh()
        if legend := items.get("legend"):
            legend.setLinkedMap(items["map"])
            legend.setAutoUpdateModel(False)
            root = legend.model().rootGroup()
            root.removeAllChildren()
            visits = self._layers["visits"]
            for layer in [lines, visits] if len(sheet.routes) <= MOST_IN_LEGEND else [visits]:
                node = root.addLayer(layer)
                QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)
                if sheet.whole is None and layer is not lines:
                    QgsMapLayerLegendUtils.setLegendNodeOrder(node, [0, 1])
                    legend.model().refreshLayerLegend(node)
            legend.updateLegend()

    def _show(
        self, item: QgsLayoutItemMap, sheet: Sheet, bounds: Bounds, lines: QgsVectorLayer, *, in_detail: bool
    ) -> None:
        extent = QgsRectangle(*bounds)
        extent.grow(
            max(0.05 * max(extent.width(), extent.height()), (LEAST_MAP_M - max(extent.width(), extent.height())) / 2)
        )
        roads = [self._layers["roads"]] if "roads" in self._layers and item.id() == "map" else []
        item.setCrs(self._crs)
        item.setKeepLayerSet(True)
        item.setLayers([self._layers["visits"], lines, *roads])
        item.zoomToExtent(extent)
        QgsExpressionContextUtils.setLayoutItemVariables(item, map_variables(sheet, in_detail))

    def _add_table_pages(self, sheet: Sheet, listing: Listing, progress: Progress) -> None:
        setter = Setter(self._columns[0], listing)
        blocks = list(setter.blocks())
        for index, block in enumerate(blocks):
            progress.reach(index / len(blocks))
            if index % len(self._columns) == 0:
                self._add_page(TABLE_PAGE, listing.title, sheet.subtitle)
            column = self._columns[index % len(self._columns)]
            frame = setter.add_table(self._layout, block)
            frame.attemptResize(self._columns[0].sizeWithUnits())
            frame.attemptMove(column.pagePositionWithUnits(), page=self.page_count - 1)


def _read_template(project: QgsProject, path: Path) -> QgsPrintLayout:
    layout, document = QgsPrintLayout(project), QDomDocument()
    if not path.is_file():
        raise InputError(f"There is no file {path}. Choose a layout template, or leave it empty.")
    document.setContent(path.read_bytes())
    layout.loadFromTemplate(document, QgsReadWriteContext())
    has_map = any(isinstance(item, QgsLayoutItemMap) for item in _items(layout, MAP_PAGE, "map"))
    columns = _items(layout, TABLE_PAGE, "column")
    if not (has_map and columns and all(isinstance(item, QgsLayoutItemLabel) for item in columns)):
        raise InputError(
            f'The template {path} needs a map with the ID "map" on its first page, and a label with the ID "column" on '
            "its second. Start from resources/templates/route_sheet.qpt in the plugin's folder."
        )
    return layout


def _items(layout: QgsPrintLayout, page: int, item_id: str | None = None) -> list[Any]:
    """Return a page's items from the bottom up, or those with an ID."""
    items = [layout.itemByUuid(item.uuid()) for item in layout.pageCollection().itemsOnPage(page)]
    items = [item for item in items if item is not None and not isinstance(item, QgsLayoutItemPage)]
    return sorted((item for item in items if item_id in (None, item.id())), key=lambda item: item.zValue())

"""The route sheets as a print layout, whose pages are copies of a template's two.

The template's items are known by their IDs: on the map page `map`, `inset`, `legend` and `scale`; on the table page
one or more labels `column`, which give the tables their places and their font; on both the labels `title`,
`subtitle`, `heading`, `credit` and `page`. All else is copied as it is.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any, Optional
from uuid import uuid4

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsExpressionContextUtils,
    QgsFillSymbol,
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsProject,
    QgsReadWriteContext,
    QgsRectangle,
    QgsScaleBarSettings,
    QgsVectorLayer,
)
from qgis.PyQt.QtXml import QDomDocument

from ...engine.base.errors import InputError
from ...engine.base.progress import Progress
from ...engine.base.translating import tr
from ...engine.base.wording import without_expressions
from ...engine.jobs.answers import Answer
from ...engine.publish.routes.sheet_contents import MOST_IN_LEGEND, Bounds, Sheet, Sheets
from ...resources import SHEET_TEMPLATE
from ..host.crs import crs_named
from .pdf_pages import DPI, add_layouts, print_layouts, scale_unit, set_text
from .route_extracts import RouteExtracts
from .sheet_layers import legend_entries, map_variables, style_for_paper, style_overview
from .sheet_tables import Block, Setter

MAP_PAGE, TABLE_PAGE = 0, 1
LEAST_MAP_M = 150.0
LABEL_PLACES_PER_CM = 1.5
"""Along a street. With QGIS's usual five, placing the names takes a quarter of a map's time."""
PAGES_PER_LAYOUT = 40
"""The next route then begins another layout. The time to build one grows with the square of its pages."""
Page = tuple[Sheet, Optional[Setter], list[Block]]


class SheetLayout:
    def __init__(
        self, project: QgsProject | None, template: Path, answer: Answer, layers: dict[str, QgsVectorLayer]
    ) -> None:
        self._project = _printing_project() if project is None else project
        self._sheets = Sheets.of_json(*answer.contents)
        self._settings = answer.settings
        self._layers = layers
        self._crs: QgsCoordinateReferenceSystem = crs_named(self._sheets.crs)
        self._master = _read_template(self._project, template)
        # Somebody's own template has the size that they gave it.
        if template == SHEET_TEMPLATE or self._settings.paper:
            _fit_to_paper(self._master, *self._settings.paper_mm(answer.speech))
        self._layouts: list[QgsPrintLayout] = []
        self._extracts = RouteExtracts([layers["visits"], layers["legs"], layers["routes"]])
        self._columns = sorted(_items(self._master, TABLE_PAGE, "column"), key=lambda item: item.pos().x())
        style_for_paper(layers, self._sheets)

    @property
    def page_count(self) -> int:
        return sum(layout.pageCollection().pageCount() for layout in self._layouts)

    @property
    def _layout(self) -> QgsPrintLayout:
        """The one that is being filled."""
        return self._layouts[-1]

    def fill(self, progress: Progress) -> None:
        volumes: list[list[Page]] = [[]]
        for _, pages in groupby(self._pages(progress), key=lambda page: list(page[0].routes)):
            if len(volumes[-1]) >= PAGES_PER_LAYOUT:
                volumes.append([])
            volumes[-1] += pages
        for index, volume in enumerate(volumes):
            self._fill_layout(volume, progress.part(index / len(volumes), (index + 1) / len(volumes)))

    def write_pdf(self, progress: Progress, path: Path) -> None:
        print_layouts(self._layouts, self._settings.heading or tr("Route sheets"), progress, path, self._extracts.shown)

    def add_to_project(self) -> str:
        return add_layouts(self._project, self._layouts, tr("Route sheets"), list(self._layers.values()))

    def _fill_layout(self, pages: list[Page], progress: Progress) -> None:
        self._pages_before = self.page_count
        self._layouts.append(QgsPrintLayout(self._project))
        self._layout.undoStack().blockCommands(True)
        self._layout.renderContext().setDpi(DPI)
        self._layout.renderContext().setTextRenderFormat(Qgis.TextRenderFormat.AlwaysText)
        # A new page costs time for each item that the layout has, so the pages come first.
        for _, _, blocks in pages:
            page = QgsLayoutItemPage(self._layout)
            page.setPageSize(self._master.pageCollection().page(TABLE_PAGE if blocks else MAP_PAGE).pageSize())
            self._layout.pageCollection().addPage(page)
        for page, (sheet, setter, blocks) in enumerate(pages):
            progress.reach(page / len(pages))
            if setter is None:
                self._fill_map_page(page, sheet)
            else:
                self._fill_table_page(page, sheet, setter, blocks)
        self._layout.undoStack().blockCommands(False)

    def _pages(self, progress: Progress) -> Iterator[Page]:
        """Yield each page's sheet, and the tables on it if it is not the map."""
        for sheet in self._sheets.sheets:
            progress.check()
            yield sheet, None, []
            for listing in sheet.listings:
                blocks = list((setter := Setter(self._columns[0], listing)).blocks())
                for first in range(0, len(blocks), len(self._columns)):
                    yield sheet, setter, blocks[first : first + len(self._columns)]

    def _copy_items(self, master_page: int, page: int, title: str, subtitle: str) -> dict[str, Any]:
        """Put a copy of the items of one of the template's pages on a page, and return them by ID."""
        document = QDomDocument()
        places = {}
        holder = document.appendChild(document.createElement("items")).toElement()
        for item in [item for item in _items(self._master, master_page) if item.id() != "column"]:
            item.writeXml(holder, document, QgsReadWriteContext())
            holder.lastChildElement().setAttribute("uuid", uuid := f"{{{uuid4()}}}")
            places[uuid] = item.pagePositionWithUnits()
        self._layout.addItemsFromXml(holder, document, QgsReadWriteContext())
        copies = {}
        texts = {"title": title, "subtitle": subtitle, "heading": self._sheets.heading, "credit": self._sheets.credit}
        texts["page"] = str(self._pages_before + page + 1)
        for uuid, place in places.items():
            copy = self._layout.itemByUuid(uuid)
            copy.setSelected(False)
            copy.attemptMove(place, page=page)
            copies[copy.id()] = copy
            if copy.id() in texts and isinstance(copy, QgsLayoutItemLabel):
                set_text(copy, texts[copy.id()])
        return copies

    def _fill_map_page(self, page: int, sheet: Sheet) -> None:
        items = self._copy_items(MAP_PAGE, page, sheet.title, sheet.note or sheet.subtitle)
        lines = self._layers["legs"]
        if sheet.whole is None:
            lines = self._layers[sheet.title] = lines.clone()
            lines.setName(without_expressions(sheet.title))
            style_overview(lines, sheet.routes, self._sheets.colours)
        roads = [self._layers["roads"]] if "roads" in self._layers else []
        self._show(items["map"], sheet, sheet.bounds, [self._layers["visits"], lines, *roads])
        if "inset" in items and sheet.whole is None:
            self._layout.removeLayoutItem(items["inset"])
        elif "inset" in items and sheet.whole is not None:
            self._show(items["inset"], sheet, sheet.whole, [self._layers["facilities"], self._layers["routes"]])
            frame = items["inset"].overview()
            frame.setLinkedMap(items["map"])
            frame.setFrameSymbol(
                QgsFillSymbol.createSimple({"color": "0,0,0,25", "outline_color": "black", "outline_width": "0.2"})
            )
        if sheet.whole is not None:
            maps = [items[name] for name in ("map", "inset") if name in items]
            self._extracts.add_page(self._pages_before + page, next(iter(sheet.routes)), maps)
        if scale := items.get("scale"):
            scale.setLinkedMap(items["map"])
            if (unit := scale_unit(self._settings.units, is_far=sheet.whole is None)) != scale.units():
                scale.applyDefaultSize(unit)
                scale.setSegmentSizeMode(QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFitWidth)
                scale.setNumberOfSegmentsLeft(0)
            scale.setUnitLabel(tr(scale.unitLabel()))
            scale.refresh()
        if legend := items.get("legend"):
            legend.setLinkedMap(items["map"])
            legend.setAutoUpdateModel(False)
            root = legend.model().rootGroup()
            root.removeAllChildren()
            QgsExpressionContextUtils.setLayoutItemVariables(legend, map_variables(sheet, self._sheets.colours))
            listed = list(zip((lines, self._layers["visits"]), legend_entries(sheet)))
            for layer, entries in listed if len(sheet.routes) <= MOST_IN_LEGEND else listed[1:]:
                node = root.addLayer(layer)
                QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)
                if entries is not None:
                    QgsMapLayerLegendUtils.setLegendNodeOrder(node, entries)
                    legend.model().refreshLayerLegend(node)
            legend.updateLegend()

    def _show(self, item: QgsLayoutItemMap, sheet: Sheet, bounds: Bounds, layers: list[QgsVectorLayer]) -> None:
        extent = QgsRectangle(*bounds)
        extent.grow(
            max(0.05 * max(extent.width(), extent.height()), (LEAST_MAP_M - max(extent.width(), extent.height())) / 2)
        )
        item.setCrs(self._crs)
        item.setKeepLayerSet(True)
        item.setLayers(layers)
        item.zoomToExtent(extent)
        QgsExpressionContextUtils.setLayoutItemVariables(item, map_variables(sheet, self._sheets.colours))

    def _fill_table_page(self, page: int, sheet: Sheet, setter: Setter, blocks: list[Block]) -> None:
        self._copy_items(TABLE_PAGE, page, setter.title, sheet.subtitle)
        for column, block in zip(self._columns, blocks):
            frame = setter.add_table(self._layout, block)
            frame.attemptResize(self._columns[0].sizeWithUnits())
            frame.attemptMove(column.pagePositionWithUnits(), page=page)


def _printing_project() -> QgsProject:
    project = QgsProject()
    labelling = project.labelingEngineSettings()
    labelling.setMaximumLineCandidatesPerCm(LABEL_PLACES_PER_CM)
    project.setLabelingEngineSettings(labelling)
    return project


def _read_template(project: QgsProject, path: Path) -> QgsPrintLayout:
    layout = QgsPrintLayout(project)
    document = QDomDocument()
    if not path.is_file():
        raise InputError(tr("There is no file {path}. Choose a layout template, or leave it empty.", path=path))
    document.setContent(path.read_bytes())
    layout.loadFromTemplate(document, QgsReadWriteContext())
    has_map = any(isinstance(item, QgsLayoutItemMap) for item in _items(layout, MAP_PAGE, "map"))
    columns = _items(layout, TABLE_PAGE, "column")
    if not (has_map and columns and all(isinstance(item, QgsLayoutItemLabel) for item in columns)):
        raise InputError(
            tr(
                'The template {path} needs a map with the ID "map" on its first page, and a label with the ID '
                '"column" on its second. Start from resources/templates/route_sheet.qpt in the plugin\'s folder.',
                path=path,
            )
        )
    return layout


def _fit_to_paper(layout: QgsPrintLayout, width_mm: float, height_mm: float) -> None:
    """Stretch a template's pages and what is on them. Texts keep their size."""
    pages = layout.pageCollection()
    places = [
        (item, number, item.pagePos(), item.rect().size(), pages.page(number).rect().size())
        for number in range(pages.pageCount())
        for item in _items(layout, number)
    ]
    for page in pages.pages():
        is_across = page.rect().width() > page.rect().height()
        page.setPageSize(QgsLayoutSize(*sorted((width_mm, height_mm), reverse=is_across)))
    pages.reflow()
    for item, number, corner, size, old_page in places:
        across = pages.page(number).rect().width() / old_page.width()
        down = pages.page(number).rect().height() / old_page.height()
        item.attemptResize(QgsLayoutSize(size.width() * across, size.height() * down))
        item.attemptMove(QgsLayoutPoint(corner.x() * across, corner.y() * down), useReferencePoint=False, page=number)


def _items(layout: QgsPrintLayout, page: int, item_id: str | None = None) -> list[Any]:
    """Return a page's items from the bottom up, or those with an ID."""
    items = [layout.itemByUuid(item.uuid()) for item in layout.pageCollection().itemsOnPage(page)]
    items = [item for item in items if item is not None and not isinstance(item, QgsLayoutItemPage)]
    return sorted((item for item in items if item_id in (None, item.id())), key=lambda item: item.zValue())

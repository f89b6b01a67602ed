"""Plan the sample through QGIS Processing, and write a GeoPackage, a project and a picture of the map."""

from __future__ import annotations

import os
import sys
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsRectangle,
    QgsReferencedRectangle,
)
from qgis.PyQt.QtCore import QRect, QSize, Qt
from qgis.PyQt.QtGui import QFont, QImage, QPainter

from waste_router.engine.hosts.sample import CREDIT
from waste_router.engine.planners.shifts.outputs import ASSIGNED
from waste_router.processing_algorithms.layers.layer_metadata import attached_run
from waste_router.processing_algorithms.provider import WasteRouterProvider
from waste_router.waste_router_plugin.sample_project import ALGORITHM, load_sample

MAP_HEIGHT = 900
MARGIN = 44


class PrintedFeedback(QgsProcessingFeedback):
    def pushInfo(self, text: str) -> None:
        if not text.startswith("Results:"):
            print(text)

    def pushWarning(self, text: str) -> None:
        print(f"Warning: {text}")


def render(layers: list[QgsMapLayer], extent: QgsRectangle) -> QImage:
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(layers[0].crs())
    settings.setOutputSize(QSize(round(MAP_HEIGHT * extent.width() / extent.height()), MAP_HEIGHT))
    settings.setOutputDpi(96)
    settings.setExtent(extent)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job.renderedImage()


def draw_maps(project: QgsProject, streets: QgsMapLayer, path: Path) -> None:
    """Draw each shift on its own, and beside them all the points by shift."""
    extent = streets.extent()
    extent.scale(1.05)
    project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(extent, project.crs()))
    nodes = [node for node in project.layerTreeRoot().children()[0].children() if node.isVisible()]
    groups = [node for node in nodes if isinstance(node, QgsLayerTreeGroup)]
    panels = {group.name(): layers for group in groups if (layers := group.checkedLayers())}
    panels["points by shift; red crosses are out of reach"] = [
        layer for layer in project.mapLayers().values() if attached_run(layer)[1] == ASSIGNED.name
    ]
    maps = [render([*layers, streets], extent) for layers in panels.values()]

    width = maps[0].width()
    image = QImage(width * len(maps), MAP_HEIGHT + 2 * MARGIN, QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.white)
    painter = QPainter(image)
    centred = Qt.AlignmentFlag.AlignCenter
    painter.drawText(QRect(0, MAP_HEIGHT + MARGIN, image.width(), MARGIN), centred, CREDIT)
    painter.setFont(QFont("DejaVu Sans", 14))
    for index, (title, panel) in enumerate(zip(panels, maps, strict=True)):
        painter.drawText(QRect(index * width, 0, width, MARGIN), centred, title.capitalize())
        painter.drawImage(index * width, MARGIN, panel)
    painter.end()
    if not image.save(str(path)):
        raise OSError(f"{path} cannot be written")


def run_demo(folder: Path) -> None:
    sys.path.append(str(Path(QgsApplication.pkgDataPath()) / "python" / "plugins"))
    import processing

    provider = WasteRouterProvider()
    QgsApplication.processingRegistry().addProvider(provider)
    project = QgsProject.instance()
    plan = folder / "plan.gpkg"
    parameters = load_sample(project, folder)
    plan.unlink(missing_ok=True)
    for output in provider.algorithm(ALGORITHM.partition(":")[2]).job.outputs:
        table = f"ogr:dbname='{plan}' table=\"{output.name}\""
        parameters[output.name.upper()] = f"{table} (geom)" if output.geometry else table
    parameters["REPORT"] = str(folder / "report.html")
    context = QgsProcessingContext()
    context.setProject(project)
    processing.runAndLoadResults(ALGORITHM, parameters, feedback=PrintedFeedback(), context=context)
    draw_maps(project, project.mapLayer(parameters["ROADS"]), folder / "map.png")
    if not project.write(str(folder / "demo.qgz")):
        raise OSError(project.error())
    project.clear()
    print(f"Wrote plan.gpkg, demo.qgz, report.html and map.png in {folder}.")


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QgsApplication([], True)
    application.initQgis()
    run_demo(Path(sys.argv[1]).resolve())
    application.exitQgis()

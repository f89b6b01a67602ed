"""Plan the sample through QGIS Processing, and write a GeoPackage, a project and a picture of the map."""

from __future__ import annotations

import os
import sys
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsReferencedRectangle,
)
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtGui import QPainter

from waste_router.engine.sample import CREDIT
from waste_router.processing_algorithms.provider import WasteRouterProvider
from waste_router.waste_router_plugin.sample_project import ALGORITHM, load_sample


class PrintedFeedback(QgsProcessingFeedback):
    def pushInfo(self, text: str) -> None:
        if not text.startswith("Results:"):
            print(text)

    def pushWarning(self, text: str) -> None:
        print(f"Warning: {text}")


def draw_map(project: QgsProject, path: Path) -> None:
    settings = QgsMapSettings()
    settings.setLayers(project.layerTreeRoot().checkedLayers())
    settings.setDestinationCrs(project.crs())
    extent = settings.fullExtent()
    extent.scale(1.03)
    project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(extent, project.crs()))
    settings.setOutputSize(QSize(round(1200 * extent.width() / extent.height()), 1200))
    settings.setOutputDpi(120)
    settings.setExtent(extent)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    painter = QPainter(image)
    painter.drawText(image.rect(), Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignHCenter, CREDIT)
    painter.end()
    if not image.save(str(path)):
        raise OSError(f"{path} cannot be written")


def run_demo(folder: Path) -> None:
    sys.path.append(str(Path(QgsApplication.pkgDataPath()) / "python" / "plugins"))
    import processing

    provider = WasteRouterProvider()
    QgsApplication.processingRegistry().addProvider(provider)
    project, plan = QgsProject.instance(), folder / "plan.gpkg"
    parameters = load_sample(project, folder)
    plan.unlink(missing_ok=True)
    for sink in QgsApplication.processingRegistry().algorithmById(ALGORITHM).destinationParameterDefinitions():
        parameters[sink.name()] = f"ogr:dbname='{plan}' table=\"{sink.name().lower()}\" (geom)"
    context = QgsProcessingContext()
    context.setProject(project)
    processing.runAndLoadResults(ALGORITHM, parameters, feedback=PrintedFeedback(), context=context)
    draw_map(project, folder / "map.png")
    if not project.write(str(folder / "demo.qgz")):
        raise OSError(project.error())
    project.clear()
    print(f"Wrote plan.gpkg, demo.qgz and map.png in {folder}.")


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QgsApplication([], True)
    application.initQgis()
    run_demo(Path(sys.argv[1]).resolve())
    application.exitQgis()

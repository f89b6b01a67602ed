import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def provider(qgis_app, qgis_iface):
    # The engine's tests also run where there is no QGIS.
    from qgis.core import QgsApplication, QgsLayerTreeModel, QgsProject
    from qgis.gui import QgsLayerTreeView

    from waste_router.processing_algorithms.provider import WasteRouterProvider

    # QGIS 3.44 hands this to C++, which takes no stand-in.
    view = QgsLayerTreeView()
    view.setModel(QgsLayerTreeModel(QgsProject.instance().layerTreeRoot(), view))
    qgis_iface.layerTreeView = lambda: view
    sys.path.append(str(Path(QgsApplication.pkgDataPath()) / "python" / "plugins"))
    from processing.core.Processing import Processing

    Processing.initialize()
    provider = WasteRouterProvider()
    QgsApplication.processingRegistry().addProvider(provider)
    return provider


@pytest.fixture(scope="session")
def data():
    if not os.environ.get("WASTE_ROUTER_DATA"):
        pytest.skip("WASTE_ROUTER_DATA does not name the folder of real data")
    return Path(os.environ["WASTE_ROUTER_DATA"])

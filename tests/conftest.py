import gc
import os
import shutil
import sys
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# With Python's own thresholds, a tenth of the time goes into looking for garbage among the loaded packages.
gc.set_threshold(50_000, 20)
# The tests must not find the packages that the install button has fetched for this user.
os.environ["WASTE_ROUTER_PACKAGES"] = str(Path(__file__).with_name("no packages"))


def pytest_collection_modifyitems(config, items):
    seen, left_out = Counter(), []
    for item in items if not os.environ.get("WASTE_ROUTER_TEST_ALL") else ():
        if marker := item.get_closest_marker("thorough"):
            seen[item.function] += 1
            left_out += [item] * (seen[item.function] > marker.kwargs.get("after", 0))
    config.hook.pytest_deselected(items=left_out)
    items[:] = [item for item in items if item not in left_out]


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


@pytest.fixture
def speaking_capitals():
    from capitals import capitals

    from waste_router.engine.base.translating import Language, use_language

    use_language(capitals())
    yield
    use_language(Language())


@pytest.fixture
def phone():
    """Chromium with a phone's screen, and no network."""
    webdriver = pytest.importorskip("selenium.webdriver", reason="it comes with Debian's own Python")
    from selenium.webdriver.chrome.service import Service

    options = webdriver.ChromeOptions()
    for argument in (
        "--headless=new",
        "--no-sandbox",
        "--disable-dev-shm-usage",
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
    ):
        options.add_argument(argument)
    options.add_experimental_option(
        "mobileEmulation", {"deviceMetrics": {"width": 360, "height": 640, "pixelRatio": 1}}
    )
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as browser:
        yield browser
        assert browser.get_log("browser") == []

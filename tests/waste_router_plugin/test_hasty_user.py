"""Layers go, and disks fill, at any moment. The desktop's own trial is in tests/desktop."""

import re
import resource
import signal
from pathlib import Path

import pytest
from qgis.core import QgsApplication, QgsProcessingContext, QgsProject
from qgis_towns import Log

import waste_router
from waste_router.engine.base.errors import InputError
from waste_router.waste_router_plugin.plan_files.saving import save_plan


@pytest.mark.parametrize("name", ["exportgpx", "compareplans", "evaluateplan"])
def test_a_run_ends_well_although_its_layers_are_removed_once_it_has_begun(panel, name):
    project, context, log = QgsProject.instance(), QgsProcessingContext(), Log()
    context.setProject(project)
    ids = {output.upper(): layer.id() for output, layer in panel.plan.layers.items()}
    parameters = {
        "exportgpx": {"ROUTES": ids["ROUTES"], "VISITS": ids["VISITS"]},
        "compareplans": {"PLANS": [ids["ROUTES"]] * 2},
        "evaluateplan": panel.plan.record.layer_ids | {"PLAN": ids["VISITS"], "ID_FIELD": "name"},
    }[name]
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"wasterouter:{name}")
    assert algorithm.prepare(parameters, context, log)
    project.removeAllMapLayers()
    results = algorithm.runPrepared(parameters, context, log)
    algorithm.postProcess(context, log)
    number, expected = {
        "exportgpx": ("TRACK_COUNT", 3),
        "compareplans": ("PLAN_COUNT", 2),
        "evaluateplan": ("UNSERVED_COUNT", 0),
    }[name]
    assert results[number] == expected


def test_only_one_module_adds_or_removes_the_projects_layers():
    """It first waits for the threads that draw, which would else crash QGIS."""
    root = Path(waste_router.__file__).parent
    sources = [
        path for package in ("processing_algorithms", "waste_router_plugin") for path in (root / package).rglob("*.py")
    ]
    changing = [path.name for path in sources if re.search(r"\.(add|remove|take)MapLayers?\(", path.read_text("utf-8"))]
    assert changing == ["project_layers.py"]


def test_saving_on_a_disk_that_fills_at_any_moment_gives_the_usual_message(panel, tmp_path):
    project = QgsProject.instance()
    save_plan(project, panel.plan, tmp_path / "whole.gpkg")
    panel.refresh()
    size = (tmp_path / "whole.gpkg").stat().st_size
    (folder := tmp_path / "full").mkdir()
    usual, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    try:
        for room in range(size - 4096, 0, -size // 16):
            resource.setrlimit(resource.RLIMIT_FSIZE, (room, usual[1]))
            with pytest.raises(InputError, match=r"plan\.gpkg cannot be written.*disk has room"):
                save_plan(project, panel.plan, folder / "plan.gpkg")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
        signal.signal(signal.SIGXFSZ, handler)
    assert not list(folder.iterdir())

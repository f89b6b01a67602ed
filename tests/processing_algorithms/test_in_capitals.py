"""With a catalogue in capitals, and a town whose names are in capitals, nobody reads a word in lower case."""

import subprocess
import sys
from pathlib import Path

import pytest
from capitals import english_in, texts_of_page
from grids import grid
from qgis.core import QgsLayerTreeModel, QgsProcessingException, QgsProject
from qgis_towns import Log, plan, points, roads

from waste_router.engine.hosts.catalogue import CATALOGUE

pytestmark = pytest.mark.usefixtures("speaking_capitals")


def texts_of_file(path):
    if path.suffix == ".html":
        return texts_of_page(path.read_text(encoding="utf-8"))
    if path.suffix == ".pdf":
        return subprocess.run(["pdftotext", path, "-"], capture_output=True, text=True, check=True).stdout.split("\n")
    return []


def legend_of(layers):
    model = QgsLayerTreeModel(root := QgsProject.instance().layerTreeRoot())
    nodes = [node for node in root.findLayers() if node.layer() in layers]
    entries = [entry.data(0) for node in nodes for entry in model.layerLegendNodes(node)]
    return [*entries, *(node.name() for node in nodes), *(node.parent().name() for node in nodes)]


@pytest.mark.parametrize("name", CATALOGUE)
def test_dialog_log_legend_and_files_are_translated(provider, parameters_of, tmp_path, name, monkeypatch):
    import processing

    # Qt hands an error in the styling to this hook.
    monkeypatch.setattr(sys, "excepthook", lambda _kind, error, _trace: log.warnings.append(repr(error)))
    algorithm = provider.algorithm(name).create()
    project = QgsProject.instance()
    outputs = {}
    for output in algorithm.destinationParameterDefinitions():
        ending = {"sink": "gpkg", "folderDestination": "folder"}.get(output.type()) or output.defaultFileExtension()
        outputs[output.name()] = str(tmp_path / f"{output.name()}.{ending}")
    log = Log()
    before = set(project.mapLayers().values())
    processing.runAndLoadResults(algorithm, parameters_of(algorithm) | outputs, feedback=log)
    texts = [algorithm.displayName(), algorithm.group(), *texts_of_page(algorithm.shortHelpString())]
    texts += [note for note in log.notes if not note.startswith("Results: ")] + log.warnings
    texts += legend_of(set(project.mapLayers().values()) - before)
    texts += [text for path in Path(tmp_path).rglob("*") for text in texts_of_file(path)]
    assert not (english := english_in(filter(None, texts))), "\n".join(english)


def test_an_error_is_translated():
    with pytest.raises(QgsProcessingException, match=r'^LAYER "Bins" HAS NO FEATURES'):
        plan(roads(*grid(1)), points(title="Bins"))

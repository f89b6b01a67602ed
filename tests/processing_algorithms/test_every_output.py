"""Walk over all declared outputs. None replaces a stranger's file or an input, and each replaces its own."""

from pathlib import Path

import openpyxl
import pytest
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingException, QgsProject, QgsVectorFileWriter
from qgis_towns import Log

from waste_router.processing_algorithms.provider import ALGORITHMS

NAMES = [algorithm.job.name for algorithm in ALGORITHMS]
LAYER_ENDINGS = ("csv", "xlsx", "shp", "geojson", "ods", "gpkg")
FURTHER = {"planweek": {"TODAY_DAYS_FIELD": "route"}, "evaluateplan": {"IMPROVE": 1}}
"""Without these, a job has nothing for one of its files."""


def run(name, parameters):
    import processing

    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return processing.run(f"wasterouter:{name}", parameters, context=context, feedback=Log())


def destinations(name, folder):
    """Return a path for each. The layers take the formats in turn."""
    paths = {}
    algorithm = QgsApplication.processingRegistry().algorithmById(f"wasterouter:{name}")
    for number, parameter in enumerate(algorithm.destinationParameterDefinitions(), start=NAMES.index(name)):
        endings = {"sink": LAYER_ENDINGS[number % len(LAYER_ENDINGS)], "folderDestination": "folder"}
        ending = endings.get(parameter.type()) or parameter.defaultFileExtension()
        (folder / parameter.name()).mkdir()
        paths[parameter.name()] = folder / parameter.name() / f"result.{ending}"
    return paths


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def write_as_a_stranger(path):
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        book.active.append(["budget", "year"])
        book.active.append([1000, 2027])
        book.save(path)
    else:
        path.write_text("budget,year\n1000,2027\n")


def one_of_each_kind(files):
    """A shapefile's parts stand and fall with it, and one calendar stands for all."""
    kinds = {(path.parent, path.suffix, path.name[:4]): path for path in sorted(files)}
    return [path for path in kinds.values() if not path.with_suffix(".dbf").exists() or path.suffix == ".dbf"]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.thorough(after=7)
def test_each_output_replaces_its_own_file_and_no_strangers(provider, parameters_of, tmp_path, name):
    paths = destinations(name, tmp_path)
    parameters = parameters_of(provider.algorithm(name)) | FURTHER.get(name, {})
    parameters |= {key: str(path) for key, path in paths.items()}
    run(name, parameters)
    run(name, parameters)
    written = contents(tmp_path)
    assert written
    # An output that this small job leaves out must be refused all the same.
    for path in {*one_of_each_kind(written), *(path for path in paths.values() if not any(path.parent.iterdir()))}:
        write_as_a_stranger(path)
        before = contents(tmp_path)
        with pytest.raises(QgsProcessingException, match=f"{path.parent.name}.* is there already"):
            run(name, parameters)
        assert contents(tmp_path) == before
        path.unlink()
        if path in written:
            path.write_bytes(written[path])


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.thorough(after=3)
def test_no_output_replaces_an_input(provider, parameters_of, tmp_path, name):
    algorithm = provider.algorithm(name)
    parameters = parameters_of(algorithm)
    key, path = an_input_in_a_file(parameters, tmp_path)
    before = path.read_bytes()
    outputs = algorithm.destinationParameterDefinitions()
    parameters |= {each.name(): str(tmp_path / "out") for each in outputs if not each.checkValueIsAcceptable(None)}
    for output in outputs:
        if output.type() != "folderDestination":
            with pytest.raises(QgsProcessingException, match="would overwrite the input"):
                run(name, parameters | key | {output.name(): str(path)})
    assert path.read_bytes() == before


def an_input_in_a_file(parameters, folder):
    """Return a parameter with which one of some inputs is read from a file, and that file."""
    for key, value in parameters.items():
        if (layer := QgsProject.instance().mapLayer(str(value))) is not None:
            path = folder / "input.gpkg"
            assert not QgsVectorFileWriter.writeAsVectorFormat(layer, str(path), "UTF-8")[0]
            return {key: str(path)}, path
    source = (
        parameters.get("INPUT") or parameters.get("TRACKS") or parameters.get("PLANS", [parameters.get("VISITS")])[0]
    )
    return {}, Path(source.partition("|")[0])


def test_a_file_in_a_folder_does_not_replace_an_input_although_we_wrote_it(provider, parameters_of, tmp_path):
    parameters = parameters_of(provider.algorithm("publishcalendar")) | {"OUTPUT": str(tmp_path)}
    run("publishcalendar", parameters)
    before = contents(tmp_path)
    with pytest.raises(QgsProcessingException, match="would overwrite the input"):
        run("publishcalendar", parameters | {"HOLIDAYS": str(tmp_path / "collection-days.xlsx")})
    assert contents(tmp_path) == before

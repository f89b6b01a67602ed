"""Each job gives the same numbers through `processing.run` and through the Python API."""

import pytest
from qgis.core import QgsProcessingContext, QgsProject, QgsVectorFileWriter

from waste_router import engine
from waste_router.engine.hosts.catalogue import CATALOGUE


@pytest.mark.parametrize("name", CATALOGUE)
def test_both_hosts_give_the_same_numbers(provider, parameters_of, tmp_path, name):
    import processing

    parameters = parameters_of(provider.algorithm(name))
    for key, value in parameters.items():
        if (layer := QgsProject.instance().mapLayer(str(value))) is not None:
            parameters[key] = str(tmp_path / f"{key}.gpkg")
            assert not QgsVectorFileWriter.writeAsVectorFormat(layer, parameters[key], "UTF-8")[0]
    if name == "publishcalendar":
        parameters["OUTPUT"] = "TEMPORARY_OUTPUT"
    in_qgis = processing.run(f"wasterouter:{name}", parameters, context=QgsProcessingContext())
    numbers = engine.run(name, **parameters).numbers
    assert numbers == pytest.approx({key: in_qgis[key] for key in numbers}, nan_ok=True)
    assert numbers.keys() >= (in_qgis.keys() & CATALOGUE[name].job.numbers.keys()) - {"PAGE_COUNT"}

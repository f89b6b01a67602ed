"""Turn bans, at a junction and along further streets. These cases need QGIS."""

from qgis.core import QgsApplication

# A main street of three blocks, with a dead end north from each of its two junctions.


def test_every_algorithm_that_drives_from_a_depot_takes_the_table():
    algorithms = QgsApplication.processingRegistry().providerById("wasterouter").algorithms()
    driving = [
        algorithm
        for algorithm in algorithms
        if algorithm.parameterDefinition("ROADS") and algorithm.parameterDefinition("DEPOTS")
    ]
    assert len(driving) >= 5
    assert [algorithm.name() for algorithm in driving if not algorithm.parameterDefinition("TURN_BANS")] == []

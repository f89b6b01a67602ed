from qgis_towns import run


def test_field_that_holds_a_list_is_carried_as_text(tmp_path):
    point = '{"type": "Point", "coordinates": [15, 45]}'
    (tmp_path / "a.geojson").write_text(
        f'{{"type": "Feature", "properties": {{"tags": ["a", "b"]}}, "geometry": {point}}}'
    )
    assert list(run("assignshifts", STOPS=str(tmp_path / "a.geojson")).output.tags) == ["['a', 'b']"]

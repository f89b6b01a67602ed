"""Addresses are taken apart, and runs of houses never take in one that is not meant."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from waste_router.engine.publish.routes.house_numbers import Neighbours, houses_of


@pytest.mark.parametrize(
    ("address", "street", "number"),
    [
        ("12A Alder Street", "Alder Street", "12A"),
        ("12 B Alder Street", "Alder Street", "12 B"),
        ("12 N Main St, Guelph", "N Main St", "12"),
        ("3/20 Birch Road", "Birch Road", "3/20"),
        ("Flat 2, 24-28 Birch Road", "Birch Road", "24-28"),
        ("100 5th Avenue Apt 4", "5th Avenue", "100"),
        ("7 bis, rue du Four", "rue du Four", "7 bis"),
        ("Yrjönkatu 12 A 5", "Yrjönkatu", "12 A 5"),
        ("Hauptstr.5a", "Hauptstr.", "5a"),
        ("Calle Mayor, 5, 2º", "Calle Mayor", "5"),
        ("Av. 18 de Julio 1234", "Av. 18 de Julio", "1234"),
        ("和平東路二段106巷5之1號前", "和平東路二段106巷", "5之1號前"),
        ("Town Hall", "", ""),
        ("B-17", "", ""),
        ("17", "", "17"),
    ],
)
def test_an_address_is_a_street_and_a_number(address, street, number):
    assert houses_of([address, "1 Alder Street"])[address] == (street, number)


def test_the_towns_other_addresses_decide_which_number_is_the_houses():
    assert houses_of(["18 de Julio 1234", "Yi 10", "Colonia 20"])["18 de Julio 1234"].number == "1234"
    assert houses_of(["18 Highway 7", "10 Elm Road"])["18 Highway 7"].number == "18"


def test_a_run_stops_at_a_house_of_the_other_shift_and_other_streets_are_named():
    town = Neighbours([*(f"{number} Elm Road" for number in (*range(1, 20), "15A")), "2 Oak Lane"])
    served = [*(f"{number} Elm Road" for number in (19, 17, 15, 13, 7, 5, 3, 1)), "2 Oak Lane"]
    assert town.named(served, "ELM ROAD") == "19, 17, 15, 13, 7\u20131 odd; Oak Lane 2"


@given(st.sets(st.integers(1, 25), min_size=1), st.sets(st.integers(1, 25)))
def test_a_driver_who_follows_the_runs_serves_exactly_the_houses_meant(served, others):
    town = Neighbours(f"{number} Elm Road" for number in served | others)
    read = []
    for part in town.named([f"{number} Elm Road" for number in sorted(served)], "Elm Road").split(", "):
        ends = [*map(int, re.findall(r"\d+", part))]
        read += range(ends[0], ends[-1] + 1, 2 if part.endswith(("odd", "even")) else 1)
    assert sorted(number for number in read if number in served | others) == sorted(served)

"""The declared pick-ups and limits are those that the code really uses."""

from dataclasses import fields
from importlib import import_module
from numbers import Integral, Real
from pathlib import Path

import pytest

from waste_router import engine
from waste_router.engine import evaluate_plan, plan_routes, plan_shifts, write_sample
from waste_router.engine.base.declarations.page_settings import WORDING
from waste_router.engine.base.declarations.table_settings import MEANINGS
from waste_router.engine.collection import instance_builder
from waste_router.engine.collection.pickups import COLUMNS, PLAN_COLUMNS, SHIFT_COLUMNS
from waste_router.engine.hosts import sample
from waste_router.engine.hosts.catalogue import CATALOGUE
from waste_router.engine.jobs.spec import JobSpec
from waste_router.engine.routing.limits import LIMITS, TASK_LIMITS
from waste_router.engine.routing.problem import Task, VehicleType
from waste_router.engine.tables.inputs import fleet_table

USUAL = [column for stage in COLUMNS.values() for column in stage]
SETTINGS = {name: value for name, value in sample.SETTINGS.items() if name != "radius"} | {"iterations": 10}


@pytest.fixture
def town(tmp_path):
    return [write_sample(tmp_path)] * 4


@pytest.fixture
def tables(monkeypatch):
    """The pick-ups of every instance that is made."""
    seen, make = [], instance_builder.Instance

    def spy(service_area, problem, pickups, *rest):
        seen.append(pickups)
        return make(service_area, problem, pickups, *rest)

    monkeypatch.setattr(instance_builder, "Instance", spy)
    return seen


def names(columns):
    return {column.name for column in columns}


def test_routes_are_planned_on_exactly_the_declared_columns(town, tables):
    plan_routes(*town, **SETTINGS)
    assert set(tables[0]) == names(USUAL) - names(COLUMNS["build_instance"])
    for name, kind, _ in (column for column in USUAL if column.name in tables[0]):
        wanted = {int: Integral, float: Real}.get(kind, kind)
        assert all(isinstance(value, wanted) for value in tables[0][name] if value is not None), name


def test_shifts_and_given_plans_add_only_declared_columns(town, tables):
    visits = plan_shifts(*town, radius=100, **SETTINGS).tables["visits"]
    assert {name for table in tables for name in table} - names(USUAL) == names(SHIFT_COLUMNS)
    tables.clear()
    evaluate_plan(*town, plan=visits, radius=100, improve=2, **SETTINGS)
    assert set() < {name for table in tables for name in table} - names(USUAL) <= names(PLAN_COLUMNS)


def test_each_limit_is_a_field_of_a_vehicle_type_and_a_column_of_the_fleet():
    assert set(LIMITS) <= {field.name for field in fields(VehicleType)} & set(fleet_table.COLUMNS)
    assert {limit.task_field for limit in TASK_LIMITS.values()} <= {field.name for field in fields(Task)}
    assert set(LIMITS) & set(fleet_table.WHOLE) == {rule for rule, limit in LIMITS.items() if limit.is_whole_number}


def test_every_job_that_reads_the_users_fields_or_tables_can_be_told_what_they_mean():
    for job in [entry.job for entry in CATALOGUE.values() if entry.job.layers]:
        named = {name for name, _, option in job.settings.declared() if option.field_of} - {"name_field"}
        if named or any(not layer.geometries and layer is not WORDING for layer in job.layers):
            assert MEANINGS in job.layers, job.name


def test_every_declared_job_is_in_the_catalogue():
    root = Path(engine.__file__).parent
    modules = [".".join(path.relative_to(root).with_suffix("").parts) for path in root.rglob("specs.py")]
    members = [member for name in modules for member in vars(import_module(f"{engine.__name__}.{name}")).values()]
    assert {member.name for member in members if isinstance(member, JobSpec)} == CATALOGUE.keys()

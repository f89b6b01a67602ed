import copy
import pickle
from dataclasses import FrozenInstanceError, asdict, replace

import pytest

from waste_router.engine.base.declarations.route_settings import PlanRoutesSettings
from waste_router.engine.base.errors import InputError
from waste_router.engine.planners.transfer.settings import TransferSettings


def test_settings_are_values():
    settings = PlanRoutesSettings(capacity=500)
    alike = [PlanRoutesSettings(**asdict(settings)), copy.copy(settings), pickle.loads(pickle.dumps(settings))]
    assert {settings, *alike} == {replace(PlanRoutesSettings(), capacity=500)}
    assert settings != PlanRoutesSettings(capacity=501)
    assert "capacity=500" in repr(settings)


def test_settings_cannot_be_changed():
    with pytest.raises(FrozenInstanceError):
        PlanRoutesSettings().capacity = 1


def test_misspelt_setting_is_refused():
    with pytest.raises(TypeError, match="no setting capasity"):
        PlanRoutesSettings(capasity=1)


def test_replaced_setting_is_checked():
    with pytest.raises(InputError):
        replace(PlanRoutesSettings(), capacity=-1)


def test_least_inertia_above_the_most_is_refused():
    with pytest.raises(InputError, match=r"LEAST_INERTIA\) is 1\.5\. Set it to at most .*, which is 0\.9"):
        PlanRoutesSettings(least_inertia=1.5)


def test_settings_are_taken_over_by_their_groups_and_not_by_their_names():
    # Both have a setting of this name, which means something else in each.
    given = TransferSettings(particles=7, tip_minutes=3)
    taken = PlanRoutesSettings.taken_from(given, capacity=10)
    assert (taken.particles, taken.tip_minutes, taken.capacity) == (0, 3, 10)

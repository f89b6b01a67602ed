import copy
import pickle
from dataclasses import FrozenInstanceError, asdict, replace

import pytest

from waste_router.engine.base.declarations.route_settings import RouteSettings
from waste_router.engine.base.errors import InputError


def test_settings_are_values():
    settings = RouteSettings(capacity=500)
    alike = [RouteSettings(**asdict(settings)), copy.copy(settings), pickle.loads(pickle.dumps(settings))]
    assert {settings, *alike} == {replace(RouteSettings(), capacity=500)}
    assert settings != RouteSettings(capacity=501)
    assert "capacity=500" in repr(settings)


def test_settings_cannot_be_changed():
    with pytest.raises(FrozenInstanceError):
        RouteSettings().capacity = 1


def test_misspelt_setting_is_refused():
    with pytest.raises(TypeError, match="no setting capasity"):
        RouteSettings(capasity=1)


def test_replaced_setting_is_checked():
    with pytest.raises(InputError):
        replace(RouteSettings(), capacity=-1)


def test_least_inertia_above_the_most_is_refused():
    with pytest.raises(InputError, match=r"LEAST_INERTIA\) is 1\.5\. Set it to at most .*, which is 0\.9"):
        RouteSettings(least_inertia=1.5)

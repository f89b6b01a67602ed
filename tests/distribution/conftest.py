from types import SimpleNamespace

import pytest
from made_up_packages import pin, runner, wheel
from qgis.core import QgsSettings

from waste_router.engine.hosts.parent import package_sets
from waste_router.engine.hosts.parent.system import system_name
from waste_router.processing_algorithms.host import packages
from waste_router.waste_router_plugin.installing import installation, running_pip, task


@pytest.fixture
def profile(tmp_path, monkeypatch, qgis_app):
    """A profile of its own, for a plugin that needs one made-up package, which QGIS lacks."""
    requirements, tested = tmp_path / "requirements.txt", tmp_path / "lists" / f"{system_name()}.txt"
    requirements.write_text("made_up_a>=1.0")
    tested.parent.mkdir()
    published = tmp_path / "published"
    tested.write_text(pin(wheel(published, "made_up_a", "1.0", "numpy")) + pin(wheel(published, "numpy", "99.0")))
    for module in (package_sets, installation, running_pip):
        monkeypatch.setattr(module, "REQUIREMENTS", requirements)
    monkeypatch.setattr(package_sets, "LISTS", tested.parent)
    monkeypatch.setattr(packages, "profile_folder", lambda: tmp_path / "profile é")
    monkeypatch.setenv("WASTE_ROUTER_PACKAGES", str(tmp_path / "local é"))
    monkeypatch.setattr(task, "environment", lambda: runner().environment)
    yield tmp_path
    QgsSettings().remove(packages.PYTHON_SETTING)


@pytest.fixture
def press(profile, monkeypatch):
    """What presses the button, and returns the finished task. Made-up packages cannot plan."""

    def pressed(*, wheels=profile / "my wheels", with_trial=False, is_standalone=False):
        with monkeypatch.context() as patch:
            if not with_trial:
                patch.setattr(task, "_try_out", lambda progress, packages: None)
            install = task.InstallTask(wheels, is_standalone=is_standalone)
            assert install.run() == (install.error is None)
        return install

    return pressed


@pytest.fixture
def bar_only(qgis_app):
    from qgis.gui import QgsMessageBar

    bar = QgsMessageBar()
    return SimpleNamespace(messageBar=lambda: bar, mainWindow=lambda: bar)

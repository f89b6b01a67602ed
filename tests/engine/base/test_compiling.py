"""The cache of compiled code, and compiling without numba's internals."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from waste_router.engine.base.jit import tricks
from waste_router.engine.hosts.parent.package_sets import LISTS, oldest_versions

KERNEL = """
from waste_router.engine.base.jit.decorators import kernel

@kernel
def triangle(count):
    total = 0
    for number in range(count + 1):
        total += number * number % 7
    return total
"""
USE = "import made_up; print(made_up.triangle(10), len(made_up.triangle.stats.cache_hits))"
PATHS = """
import numba, sys
numba.__version__ = '0.999.0'
sys.modules['waste_router.engine.base.jit.references'] = sys.modules['waste_router.engine.base.jit.fast_compile'] = None
sys.path.append('engine/streets')
import test_paths
test_paths.test_times_and_paths_agree_with_networkx.hypothesis.inner_test(1)
print(len(sys.modules['waste_router.engine.base.jit.tricks'].TRICKS))
"""
DAMAGE = {
    "truncated": lambda data: data[: len(data) // 2],
    "empty": lambda data: b"",
    "zeroed block": lambda data: data[: len(data) // 4] + bytes(len(data) // 4) + data[len(data) // 4 * 2 :],
}


def python(code, folder, **variables):
    environment = os.environ | variables
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, env=environment, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout.decode().splitlines()


@pytest.fixture
def use(tmp_path):
    """What runs a small kernel in a new process, and returns its result and whether it came from the cache."""
    (tmp_path / "made_up.py").write_text(KERNEL)
    return lambda cache="caché": python(USE, tmp_path, WASTE_ROUTER_CACHE=str(tmp_path / cache))[0]


def test_damaged_cache_is_built_again(use, tmp_path):
    assert [use(), use()] == ["21 0", "21 1"]
    for name, damage in DAMAGE.items():
        for pattern in ("*.nbc", "*.nbi"):
            (file,) = (tmp_path / "caché").rglob(pattern)
            file.write_bytes(damage(file.read_bytes()))
            assert use() == "21 0", (name, pattern)
    assert use() == "21 1"


def test_kernel_runs_where_no_cache_can_be_written(use, tmp_path):
    assert [use("made_up.py"), use("made_up.py")] == ["21 0", "21 0"]
    assert not list(tmp_path.rglob("*.nbi"))


def test_untested_numba_is_used_through_its_public_interface():
    """`make test-plain` runs all the engine's tests that way."""
    assert python(PATHS, Path(__file__).parents[2], WASTE_ROUTER_NUMBA_TRICKS="") == ["0"]


def test_every_numba_that_the_button_installs_is_a_tested_one():
    lines = {line for path in LISTS.iterdir() for line in path.read_text().split() if line.startswith("numba==")}
    assert set() < {line.removeprefix("numba==").rpartition(".")[0] for line in lines} <= set(tricks.TESTED_VERSIONS)
    assert oldest_versions()["numba"] == tricks.TESTED_VERSIONS[0]


def test_a_changed_message_compiles_nothing_again_and_changed_code_does(use, tmp_path):
    def with_(text):
        (tmp_path / "made_up.py").write_text(text + KERNEL)
        return use()

    assert with_("def say(count):\n    return 'Too many.'") == "21 0"
    assert with_('# A remark.\ndef say(count):\n    return f"There are {count:,}, which is too many."') == "21 1"
    assert with_('def say(count):\n    return tr_plural(count, "{count} is {most}.", "{count} are.", most=3)') == "21 1"
    (tmp_path / "made_up.py").write_text(KERNEL.replace("% 7", "% 70"))
    assert use() == "245 0"

"""A command that is killed, or meets a full disk or an open file, leaves its inputs and the earlier result alone.

All commands write alike; this is the quickest.
"""

import hashlib
import signal
import subprocess
import sys
from contextlib import closing, nullcontext
from sqlite3 import connect

import pytest

from waste_router.engine.base.errors import InputError
from waste_router.engine.tables.storage.atomic_write import all_or_nothing

IS_WINDOWS = sys.platform == "win32"
COMMAND = """
import os, signal, sys
sys.modules['qgis'] = sys.modules['PyQt5'] = None
import pyogrio
from waste_router.engine.hosts.command.main import main
from waste_router.engine.hosts.api import any_job, geopackage

def signalled_after_one_layer(number, write=pyogrio.write_dataframe):
    # A process that was started in the background ignores Ctrl+C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    pyogrio.write_dataframe = lambda *a, **k: (write(*a, **k), signal.raise_signal(number))
    sys.exit(main())

def with_less_and_less_room(write=geopackage.write_geopackage):
    import resource
    def attempts(_job, result, paths, _inputs):
        path = paths['out']
        write(result, whole := path.with_name('whole.gpkg'))
        size = whole.stat().st_size
        whole.unlink()
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        for room in range(size - 4096, 0, -size // 16):
            resource.setrlimit(resource.RLIMIT_FSIZE, (room, resource.RLIM_INFINITY))
            try:
                write(result, path)
                print('written with', room, 'of', size)
            except ValueError as error:
                print(error)
        return {}
    any_job.write_all = attempts
    main()
"""


@pytest.fixture
def table(tmp_path):
    (tmp_path / "out.gpkg").touch()
    (tmp_path / "bins.csv").write_text("id,lon,lat\na,15,45\nb,,")
    return tmp_path / "bins.csv"


def command(table, how):
    words = [sys.executable, "-c", COMMAND + how, "import-stops", "--input", table, "--out", table.parent / "out.gpkg"]
    return subprocess.run(words, capture_output=True, text=True, check=False)


def digests(folder):
    return {path.name: hashlib.sha256(path.read_bytes()).digest() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize(("number", "status"), [(signal.SIGTERM, 3 if IS_WINDOWS else -15), (signal.SIGINT, 130)])
def test_command_that_is_stopped_while_it_writes_changes_nothing(table, number, status):
    before = digests(table.parent)
    assert command(table, f"signalled_after_one_layer({int(number)})").returncode == status
    assert digests(table.parent) == before


@pytest.mark.skipif(IS_WINDOWS, reason="Windows cannot limit the size of files")
def test_disk_that_fills_at_any_point_changes_nothing(table):
    before = digests(table.parent)
    done = command(table, "with_less_and_less_room()")
    assert done.stdout.count("cannot be written") >= 16, done.stdout + done.stderr
    assert digests(table.parent) == before


def test_result_that_is_open_elsewhere_is_not_replaced(table):
    (table.parent / "out.gpkg").unlink()
    with closing(connect(table.parent / "out.gpkg")) as other:
        other.executescript("pragma journal_mode=wal; create table earlier (n)")
        assert "is open in another program" in command(table, "main()").stderr
        assert other.execute("select name from sqlite_master").fetchall() == [("earlier",)]


def test_geopackage_that_a_program_reads_gets_the_new_result(table):
    (out := table.parent / "out.gpkg").unlink()
    command(table, "main()")
    table.write_text("id,lon,lat\nnew,15,45")
    with closing(connect(out)) as reader, out.open("rb"):
        assert reader.execute("select id from output").fetchall() == [("a",)]
        assert not command(table, "sys.exit(main())").returncode
        assert reader.execute("select id from output").fetchall() == [("new",)]


def test_other_files_are_all_replaced_or_none_when_one_is_open(tmp_path):
    """Windows refuses to replace a file that is open, and other systems allow it."""
    paths = [tmp_path / name for name in ("a.gpx", "b.pdf")]
    for path in paths:
        path.write_text("earlier")
    refusal = pytest.raises(InputError, match=r"b\.pdf cannot be written.*is not open") if IS_WINDOWS else nullcontext()
    with paths[1].open(), refusal, all_or_nothing([]) as drafts:
        for path in paths:
            drafts.file(path, lambda _earlier: True).write_text("new")
    assert [path.read_text() for path in sorted(tmp_path.iterdir())] == ["earlier" if IS_WINDOWS else "new"] * 2

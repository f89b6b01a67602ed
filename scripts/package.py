"""Build the zip or a whole release, or install into a profile. Needs only Python, and mkdocs for the manual."""

from __future__ import annotations

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).parents[1]
NAME = "waste_router"
FILES = ("__init__.py", "metadata.txt", "LICENSE", "README.md", "requirements.txt", "requirements-command.txt")
FOLDERS = ("engine", "processing_algorithms", "resources", "waste_router_plugin")


CONTACT = ("email", "repository", "tracker")
"""Entries of metadata.txt that the plugin repository requires, and that only the publisher can give."""


def build_zip(path: Path, contact: dict[str, str]) -> None:
    members = [ROOT / name for name in FILES]
    members += [member for folder in FOLDERS for member in sorted((ROOT / folder).rglob("*"))]
    path.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        add_manual(archive)
        for member in members:
            inner = member.relative_to(ROOT)
            if inner == Path("metadata.txt"):
                entries = "".join(f"{key}={value}\n" for key, value in contact.items())
                archive.writestr(f"{NAME}/{inner}", member.read_text(encoding="utf-8") + entries)
            elif member.is_file() and not any(part.startswith((".", "__pycache__")) for part in inner.parts):
                archive.write(member, NAME / inner)
    print(f"Wrote {path}.")


def add_manual(archive: zipfile.ZipFile) -> None:
    with tempfile.TemporaryDirectory() as site:
        if find_spec("mkdocs"):
            from mkdocs.commands.build import build
            from mkdocs.config import load_config

            build(load_config(str(ROOT / "mkdocs.yml"), site_dir=site))
            name, folder = "manual", Path(site)
        else:
            print(
                'The zip gets the manual as plain text, and no Help buttons. For these, run "pip install mkdocs" first.'
            )
            name, folder = "docs", ROOT / "docs"
        for page in sorted(folder.rglob("*.*")):
            archive.write(page, Path(NAME, name, page.relative_to(folder)))


def build_wheel_and_manual(archive_path: Path) -> None:
    """Make both from the zip and beside it, so that all three hold the same."""
    folder = archive_path.parent.absolute()
    with tempfile.TemporaryDirectory() as unpacked:
        shutil.unpack_archive(archive_path, unpacked)
        source = Path(unpacked, NAME)
        shutil.copy(ROOT / "pyproject.toml", source)
        pip = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps"]
        subprocess.run([*pip, "--wheel-dir", folder, source], check=True)
        shutil.make_archive(str(folder / f"{NAME}_manual"), "zip", source, "manual")
    print(f"Wrote the wheel and the manual to {folder}.")


def install(archive_path: Path, profile: Path) -> None:
    target = profile / "python" / "plugins" / NAME
    if target.is_symlink() or (target / ".git").exists():
        raise SystemExit(f"{target} is a link or a checkout, and is left alone. Remove it to install a copy.")
    shutil.rmtree(target, ignore_errors=True)
    with zipfile.ZipFile(archive_path) as archive:
        archive.extractall(target.parent)
    print(f"Installed into {target}. Tick Waste Router under Plugins > Manage and Install Plugins.")


def main() -> None:
    data = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zip", type=Path, default=ROOT / "dist" / f"{NAME}.zip")
    parser.add_argument(
        "--install", type=Path, nargs="?", const=data / "QGIS/QGIS3/profiles/default", metavar="PROFILE"
    )
    parser.add_argument("--release", action="store_true", help="also write the wheel and the manual")
    for key in CONTACT:
        parser.add_argument(f"--{key}", help="for an upload to the plugin repository")
    arguments = parser.parse_args()
    if arguments.release and not find_spec("mkdocs"):
        parser.error('A release holds the manual. Run "pip install mkdocs" first.')
    build_zip(arguments.zip, {key: getattr(arguments, key) for key in CONTACT if getattr(arguments, key)})
    if arguments.release:
        build_wheel_and_manual(arguments.zip)
    if arguments.install:
        install(arguments.zip, arguments.install)


if __name__ == "__main__":
    main()

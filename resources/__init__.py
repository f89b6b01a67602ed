"""Icons, templates, translations, the example model and the sample."""

from pathlib import Path

_FOLDER = Path(__file__).parent
ICON = _FOLDER / "icons" / "waste_router.svg"
EXAMPLE_MODEL = _FOLDER / "models" / "plan_and_print.model3"
SHEET_TEMPLATE = _FOLDER / "templates" / "route_sheet.qpt"
TRANSLATIONS = _FOLDER / "i18n"
MANUAL = _FOLDER.parent / "manual"


def manual_url(page: str) -> str:
    """Return the address of a page such as `week#the-rules`, or nothing if the manual has not been built."""
    name, mark, section = page.partition("#")
    path = (MANUAL / f"{name}.html").absolute()
    return path.as_uri() + mark + section if path.is_file() else ""


def plugin_version() -> str:
    lines = (_FOLDER.parent / "metadata.txt").read_text(encoding="utf-8").splitlines()
    return next(line.partition("=")[2] for line in lines if line.startswith("version="))

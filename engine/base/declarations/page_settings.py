"""The language and the paper of what is published."""

from __future__ import annotations

from typing import Any

from ..translating import Speech
from .options import Choice, LayerOption, Settings, option
from .outputs import FileOutput

WORDING = LayerOption(
    "wording",
    "Wording table",
    'Your own wording for the pages: our text in the column "English", and yours in a column that is named after its '
    'language, such as de. "Publish calendars" can write the whole list for you to change.',
    (),
    optional=True,
    advanced=True,
)
WORDING_LIST = FileOutput(
    "wording_list",
    "List of the pages' texts",
    "Every text that is published, in the chosen languages. Change it, and give it as the Wording table.",
    "Excel workbooks (*.xlsx)",
    by_default=False,
    sheets=("Wording",),
)
_WITH_LETTER_PAPER = {"BZ", "CA", "CL", "CO", "CR", "GT", "MX", "NI", "PA", "PH", "PR", "SV", "US", "VE"}
"""As Unicode's locale data has them."""


class Paper(Choice):
    USUAL = 0, "usual", "As is usual in the country"
    A4 = 1, "a4", "A4"
    LETTER = 2, "letter", "US Letter"
    A3 = 3, "a3", "A3"
    TABLOID = 4, "tabloid", "US Tabloid"


_SIZES_MM = {
    Paper.A4: (210.0, 297.0),
    Paper.LETTER: (215.9, 279.4),
    Paper.A3: (297.0, 420.0),
    Paper.TABLOID: (279.4, 431.8),
}


def _language(*, advanced: bool) -> Any:
    return option(
        "",
        "Language of the pages",
        "Such as en_US, de, es, fr, pt, vi or zh_TW. Empty is that of QGIS. The look-up page takes several, with "
        "commas. Our translations are model-translated and not reviewed.",
        advanced=advanced,
    )


def _paper(*, advanced: bool) -> Any:
    return option(Paper.USUAL, "Paper", "Usually A4 or Letter, and twice that for a public map.", advanced=advanced)


class PageSettings(Settings):
    language: str = _language(advanced=True)
    paper: Paper = _paper(advanced=True)

    def paper_mm(self, speech: Speech, *, is_poster: bool = False) -> tuple[float, float]:
        """Return the width and the height of an upright page."""
        small, large = (Paper.LETTER, Paper.TABLOID) if speech.territory in _WITH_LETTER_PAPER else (Paper.A4, Paper.A3)
        return _SIZES_MM[self.paper or (large if is_poster else small)]


class PrintSettings(PageSettings):
    """The same for the tools that only publish, whose dialogs show them at once."""

    language: str = _language(advanced=False)
    paper: Paper = _paper(advanced=False)

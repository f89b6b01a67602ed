"""Read a report as a person would."""

import html
import re

from waste_router.engine.hosts.catalogue import CATALOGUE
from waste_router.engine.publish.routes.report import report_page


def report_of(result):
    return report_page("A plan", CATALOGUE[result.record.algorithm].job, result)


def words_of(page):
    """Return the text that a browser shows, in one line."""
    page = re.sub(r"<(style|script|svg|pre)\b.*?</\1>", " ", page, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", page)).split())

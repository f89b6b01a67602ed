"""The catalogues that are shipped."""

import io

import pytest
from babel.messages import Message
from babel.messages.mofile import read_mo, write_mo

from scripts.catalogue_texts import template_catalogue
from scripts.interface_texts import interface_messages, lacking_in, shipped_catalogue
from scripts.write_translation import TRANSLATIONS, gaps_fit
from waste_router.engine.base.translating import Language, is_model_translated, shipped_wording, tr, use_language
from waste_router.processing_algorithms.host.language import load_translation

LANGUAGES = ("es", "zh_TW")


@pytest.fixture(scope="module")
def texts():
    return template_catalogue(), interface_messages()


def translations_in(compiled):
    return [(message.id, message.string) for message in read_mo(io.BytesIO(compiled)) if message.id]


@pytest.mark.parametrize("language", LANGUAGES)
def test_catalogue_has_the_interface_with_gaps_that_fit_and_is_compiled(language, texts):
    template, interface = texts
    catalogue = shipped_catalogue(language)
    messages = [message for message in catalogue if message.id]
    assert len(interface) > 1000 and lacking_in(catalogue, interface) == []
    assert [message.id for message in messages if not gaps_fit(message) or message.id not in template] == []
    write_mo(compiled := io.BytesIO(), catalogue)
    shipped = next((TRANSLATIONS / language).rglob("*.mo")).read_bytes()
    assert translations_in(compiled.getvalue()) == translations_in(shipped)
    # A catalogue comes before the pages' wording, and must not change it unawares.
    pages = shipped_wording(language)
    assert [message.id for message in messages if pages.get(message.id, message.string) != message.string] == []


@pytest.mark.parametrize(
    ("translation", "fits"),
    [
        ("{size:,.0f} en {layer}", True),
        ("{size} en {layer}", True),
        ("{size:,.0f} en {capa}", False),
        ("{size:,.0f}", False),
        ("{size:d} en {layer}", False),
        ("{size} en {layer", False),
        ("{size} en {layer} {}", False),
    ],
)
def test_gap_that_is_renamed_lost_added_or_broken_does_not_fit(translation, fits):
    assert gaps_fit(Message("{layer} has {size:,.0f}", translation)) == fits


@pytest.mark.parametrize(("locale", "steps"), [("es", "Pasos"), ("es_MX", "Pasos"), ("zh_TW", "步驟"), ("fi", "Steps")])
def test_language_of_qgis_is_spoken_and_says_how_it_was_made(locale, steps):
    try:
        load_translation(locale=locale)
        assert (tr("Steps"), is_model_translated()) == (steps, steps != "Steps")
    finally:
        use_language(Language())

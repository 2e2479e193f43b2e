import gettext
import threading

import pytest

from assets.locale import catalogue
from game import i18n

OTHERS = sorted(set(i18n.LANGUAGES) - {"en"})


@pytest.mark.parametrize("language", OTHERS)
def test_every_message_is_translated_with_its_placeholders_and_compiled(language):
    """`python -m assets.locale` lists what is missing, and compiles."""
    catalog = catalogue.updated(catalogue.read(language))
    assert catalogue.faults(catalog) == []
    shipped = gettext.translation("regrasp", i18n.LOCALE_DIR, [language])
    for message in catalog:
        if message.pluralizable:
            assert tuple(shipped.ngettext(*message.id, count) for count in (1, 2)) == tuple(message.string)
        elif message.id:
            assert shipped.gettext(message.id) == message.string


def test_a_missing_translation_and_a_wrong_placeholder_are_both_found():
    catalog = catalogue.Catalog(locale="es")
    catalog.add("Left", "")
    catalog.add("{count} trials", "{cuenta} ensayos")
    catalog.add("{low:g} to {high:g}", "hasta {high:g} desde {low:g}")
    assert catalogue.faults(catalog) == ["no translation: 'Left'", "other placeholders: '{count} trials'"]


def test_the_patients_language_does_not_leak_into_other_threads():
    heard = []
    with i18n.in_language("es"):
        thread = threading.Thread(target=lambda: heard.append(i18n._("Left")))
        thread.start()
        thread.join()
        heard.append(i18n._("Left"))
    assert [*heard, i18n._("Left")] == ["Left", "Izquierda", "Left"]

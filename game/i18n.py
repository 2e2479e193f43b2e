"""Translation of everything a patient or therapist reads, by gettext."""

import gettext

import assets

LANGUAGES = {"en": "English", "es": "Español"}
LOCALE_DIR = assets.ROOT / "locale"

_catalog = gettext.NullTranslations()


def set_language(code: str) -> None:
    global _catalog
    _catalog = gettext.translation("regrasp", LOCALE_DIR, [code], fallback=True)


def _(text: str) -> str:
    return _catalog.gettext(text)


def ngettext(one: str, many: str, count: int) -> str:
    return _catalog.ngettext(one, many, count)


def N_(text: str) -> str:
    """Mark text for extraction where it is defined; `_` translates it where it is shown."""
    return text

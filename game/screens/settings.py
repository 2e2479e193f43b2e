"""This computer's settings. What belongs to a patient is chosen at set-up."""

from __future__ import annotations

from importlib.metadata import version
from typing import TYPE_CHECKING, Literal

import pygame
from pydantic import BaseModel, ConfigDict, Field

from engine.window import Window
from game.i18n import LANGUAGES, _
from game.records.store import Store
from game.screens import kit as ui
from game.screens.saved import restore
from game.screens.screen import Dialog
from game.screens.words import TEXT_SIZES

if TYPE_CHECKING:
    from game.screens.console import Console

_KEY = "console"


def _system_language() -> Literal["en", "es"]:
    preferred = pygame.system.get_pref_locales()
    return "es" if preferred and preferred[0]["language"] == "es" else "en"


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True)

    version: int = 1
    language: Literal["en", "es"] = Field(default_factory=_system_language)
    text_scale: float = Field(1.0, ge=1.0, le=2.0)
    fullscreen: bool = False
    patient_monitor: int | None = Field(None, ge=0)
    """The display that the game fills. None shows it inside the console."""
    lsl_network: bool = False

    @classmethod
    def load(cls, store: Store) -> Settings:
        return restore(cls, store.documents.get(_KEY))


def change(app: Console, **changes: object) -> None:
    settings = app.settings.model_copy(update=changes)
    if settings != app.settings:
        app.apply(settings)
        app.store.documents.put(_KEY, settings)


def monitor_picker(app: Console) -> None:
    monitors: dict[int | None, str] = {None: _("In this window")}
    if len(displays := Window.displays()) > 1:
        for index, (width, height) in enumerate(displays):
            monitors[index] = _("Full screen on monitor {number} ({width} × {height})").format(
                number=index + 1, width=width, height=height
            )
    chosen = app.settings.patient_monitor
    shown = chosen if chosen in monitors else None
    if (picked := ui.dropdown(_("The patient sees the game"), shown, monitors)) != shown:
        change(app, patient_monitor=picked)
    if len(displays) < 2:
        ui.caption(_("Connect a second monitor to give the patient a screen of their own."))


class SettingsDialog(Dialog):
    width = 580.0

    def __init__(self, app: Console) -> None:
        super().__init__(app, _("Settings"))

    def draw(self) -> None:
        app, now = self.app, self.app.settings
        change(app, language=ui.choice(_("Language of the console"), str(now.language), LANGUAGES))
        self.title = _("Settings")
        change(app, text_scale=ui.choice(_("Text size of the console"), now.text_scale, TEXT_SIZES))
        change(app, fullscreen=ui.checkbox(_("Fill the screen"), now.fullscreen))
        monitor_picker(app)
        change(
            app, lsl_network=ui.checkbox(_("Look for LSL streams on other computers too"), now.lsl_network)
        )
        ui.caption(_("A change to this takes effect when Regrasp is next started."))
        ui.rule()
        ui.caption(_("Patients and sessions are kept in {folder}").format(folder=app.store.folder))
        ui.caption(_("Regrasp {version}. Not an approved medical device.").format(version=version("regrasp")))

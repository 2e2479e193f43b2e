"""How the game looks, sounds and speaks for one patient."""

from enum import StrEnum
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field


class PanelMode(StrEnum):
    """When the panel with score and time shows."""

    OFF = "off"
    EVERY_TEN = "every-ten"
    CONSTANT = "constant"


SKIN_TONES = ("#f3cdb2", "#e3ad88", "#c68c62", "#9a6441", "#6b432c", "#462c1f")
SLEEVE_COLOURS = ("#3d7f8c", "#4c6aa8", "#6f8f4f", "#b8603f", "#84588f", "#59606b")
_COLOUR = r"^#[0-9a-fA-F]{6}$"


class Preferences(BaseModel):
    model_config = ConfigDict(frozen=True)

    language: Literal["en", "es"] = "en"
    text_scale: float = Field(1.0, ge=1.0, le=2.0)
    reduced_motion: bool = False
    field_shift: float = Field(0.0, ge=-1.0, le=1.0)
    """Moves cues and action to the left (-1) or right (1), for a patient with neglect."""
    panel: PanelMode = PanelMode.CONSTANT
    skin: str = Field(SKIN_TONES[1], pattern=_COLOUR)
    sleeve: str = Field(SLEEVE_COLOURS[0], pattern=_COLOUR)
    wheelchair: bool = False
    mirror: bool = False
    """See the avatar as in a mirror instead of from behind."""
    volume: float = Field(0.8, ge=0.0, le=1.0)
    spoken_cues: bool = True
    tutorial: bool = True

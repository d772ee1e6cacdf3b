"""The sections of a protocol. Each is also the settings of its machine."""

from .base import Settings
from .day import DaySettings, ParticipantSettings, TableSettings
from .intensity import IntensitySettings
from .nonwear import (
    ChoiActilifeNonwear,
    ChoiNonwear,
    NciNonwear,
    NoNonwear,
    NonwearSettings,
    TroianoNonwear,
    WindowNonwear,
)

__all__ = [
    "ChoiActilifeNonwear",
    "ChoiNonwear",
    "DaySettings",
    "IntensitySettings",
    "NciNonwear",
    "NoNonwear",
    "NonwearSettings",
    "ParticipantSettings",
    "Settings",
    "TableSettings",
    "TroianoNonwear",
    "WindowNonwear",
]

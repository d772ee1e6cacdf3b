"""The sections of a protocol. Each is also the settings of its machine."""

from .base import Settings
from .bouts import ArtifactSettings, BoutSettings
from .day import DaySettings, ParticipantSettings, TableSettings
from .delivery import DeliverySettings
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
    "ArtifactSettings",
    "BoutSettings",
    "ChoiActilifeNonwear",
    "ChoiNonwear",
    "DaySettings",
    "DeliverySettings",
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

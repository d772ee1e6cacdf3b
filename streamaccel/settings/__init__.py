"""The sections of a protocol. Each is also the settings of its machine."""

from .alerts import AlertSettings
from .base import Settings
from .bouts import ArtifactSettings, BoutSettings
from .day import DaySettings, ParticipantSettings, TableSettings
from .delivery import DeliverySettings
from .energy import EnergySettings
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
from .posture import DiarySettings, DiarySpan, PostureSettings
from .sleep import IscoleSettings, SleepSettings

__all__ = [
    "AlertSettings",
    "ArtifactSettings",
    "BoutSettings",
    "ChoiActilifeNonwear",
    "ChoiNonwear",
    "DaySettings",
    "DeliverySettings",
    "DiarySettings",
    "DiarySpan",
    "EnergySettings",
    "IntensitySettings",
    "IscoleSettings",
    "NciNonwear",
    "NoNonwear",
    "NonwearSettings",
    "ParticipantSettings",
    "PostureSettings",
    "Settings",
    "SleepSettings",
    "TableSettings",
    "TroianoNonwear",
    "WindowNonwear",
]

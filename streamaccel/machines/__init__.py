"""The state machines. Each keeps the contract in `base`, and can be used alone or chained through `next`."""

from ..calendar import Calendar
from .base import Collector, Machine
from .clock import Clock, ClockSettings
from .collapse import Collapse, CollapseSettings
from .day_figures import CountDays, CountDaySettings
from .intensity import Intensity
from .nonwear import Nonwear
from .wear import WearSettings, WearState

__all__ = [
    "Calendar",
    "Clock",
    "ClockSettings",
    "Collapse",
    "CollapseSettings",
    "Collector",
    "CountDaySettings",
    "CountDays",
    "Intensity",
    "Machine",
    "Nonwear",
    "WearSettings",
    "WearState",
]

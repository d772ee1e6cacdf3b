"""Gives each minute one state, from the flags that the rules before have set."""

import numpy as np

from ..calendar import Calendar
from ..epochs import Block
from ..settings import Settings
from .stage import Stage

WEAR, NONWEAR, SLEEP, INVALID, MISSING = range(5)
STATE_NAMES = ("wear", "nonwear", "sleep", "invalid", "gap")


class WearSettings(Settings):
    """`flags` pairs each flag column with the state that it gives. A later one wins."""

    flags: tuple[tuple[str, int], ...] = ()


class WearState(Stage):
    """Adds `state`. A minute without any flag is wear."""

    def __init__(self, settings: WearSettings, calendar: Calendar | None = None) -> None:
        super().__init__(settings, calendar)
        self.flags = settings.flags

    def push(self, block: Block) -> None:
        state = np.zeros(block.size, np.int8)
        for column, meaning in self.flags:
            state[block.columns[column]] = meaning
        self.next.push(block.adding("state", state))

"""Checks that every reader makes on what it has parsed, while it still knows the row."""

import numpy as np

from ..calendar import LAST_INSTANT, clock_reading
from ..epochs import LARGEST_VALUE, Array, Columns

STEPS_OF_A_NEW_LENGTH = 60


class RowError(Exception):
    """A problem in one row of a block. The reader turns the row into a place in its file."""

    def __init__(self, row: int, problem: str) -> None:
        super().__init__(problem)
        self.row, self.problem = row, problem


def check_values(columns: Columns) -> None:
    for name, values in columns.items():
        if len(values) and not (values.min() >= 0 and values.max() <= LARGEST_VALUE):
            if (wrong := (values < 0) | (values > LARGEST_VALUE)).any():
                row = int(wrong.argmax())
                fault = "negative" if values[row] < 0 else "above a billion"
                raise RowError(
                    row,
                    f"{name} is {values[row]:g}, and cannot be {fault}. Correct it, or empty it to make a gap.",
                )


def check_range(times: Array) -> None:
    if len(times) and not (times.min() >= 0 and times.max() < LAST_INSTANT):
        row = int(((times < 0) | (times >= LAST_INSTANT)).argmax())
        raise RowError(row, "The timestamp is not between 1970 and 2099. Correct it.")


def check_times(times: Array, epoch_seconds: int) -> None:
    """Refuses absurd times, and a change of epoch length, which would pass for overlaps or gaps."""
    check_range(times)
    steps = np.diff(times)
    odd = (steps != epoch_seconds).nonzero()[0]
    if not len(odd):
        return
    changed = odd[(steps[odd] > 0) & (steps[odd] < epoch_seconds)]
    if not len(changed) and len(odd) >= STEPS_OF_A_NEW_LENGTH:
        windows = np.lib.stride_tricks.sliding_window_view(steps, STEPS_OF_A_NEW_LENGTH)
        shortest = windows.min(axis=1)
        changed = ((shortest > epoch_seconds) & (shortest == windows.max(axis=1))).nonzero()[0]
    if len(changed):
        row = int(changed[0]) + 1
        raise RowError(
            row,
            f"The epoch at {clock_reading(int(times[row]))} starts {steps[row - 1]} s after the one before, but "
            f"the file's epochs last {epoch_seconds} s. Correct the time, or export one epoch length a file.",
        )

"""The R package `accelerometry` 2.2.5. Series have one value a minute."""

from numpy.typing import ArrayLike

from ..epochs import Array
from ..machines import Nonwear
from ..settings import NciNonwear, WindowNonwear
from ..study.frames import whole_if_possible
from ._running import checked, label, minute_epochs

__all__ = ["accel_weartime"]


def accel_weartime(
    counts: ArrayLike,
    window: int = 60,
    tol: int = 0,
    tol_upper: float = 99,
    nci: bool = False,
    days_distinct: bool = False,
) -> Array:
    """1 for each minute of wear and 0 for non-wear. The first minute is midnight."""
    values = {"window": window, "tol": tol, "tol_upper": tol_upper, "distinct_days": days_distinct}
    settings = checked(NciNonwear, **values) if nci else checked(WindowNonwear, **values)
    return whole_if_possible(1 - label(minute_epochs(axis1=counts), Nonwear(settings)).by_row("nonwear"))

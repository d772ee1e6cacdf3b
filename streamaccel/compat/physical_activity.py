"""The R package `PhysicalActivity` 0.2-4. Tables have a column `TimeStamp`."""

from ._marking import marking_time, wearing_marking

__all__ = ["marking_time", "wearing_marking"]

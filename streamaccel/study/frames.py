"""DataFrames in and out."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..calendar import find_zone
from ..epochs import Array, Epochs
from ..intake import epoch_length, from_frame
from ..output.tables import Row, merged_columns
from ..sources import SourceInfo, reading
from .plan import Plan, Recording

if TYPE_CHECKING:
    import pandas as pd

FRAME_NAME = "DataFrame"
BLOCK_ROWS = 65_536


def timestamps(seconds: Array, zone: str | None) -> "pd.DatetimeIndex":
    import pandas as pd

    stamps = pd.DatetimeIndex(seconds.astype("datetime64[s]").astype("datetime64[us]"))
    return stamps.tz_localize("UTC").tz_convert(find_zone(zone)) if zone else stamps


def whole_if_possible(values: Array) -> Array:
    return values.astype(np.int64) if (values % 1 == 0).all() else values


def epochs_frame(blocks: Sequence[Epochs]) -> "pd.DataFrame":
    import pandas as pd

    columns: dict[str, Any] = {"timestamp": timestamps(np.concatenate([each.times for each in blocks]), blocks[0].zone)}
    for name in blocks[0].columns:
        columns[name] = whole_if_possible(np.concatenate([each.columns[name] for each in blocks]))
    return pd.DataFrame(columns)


def table_frame(name: str, rows: Sequence[Row]) -> "pd.DataFrame":
    import pandas as pd

    columns: dict[str, Any] = {}
    for column in merged_columns(name, {tuple(row) for row in rows}):
        values = [row.get(column) for row in rows]
        has_gaps = None in values and not any(isinstance(value, str) for value in values)
        columns[column] = np.array(values, float) if has_gaps else values
    return pd.DataFrame(columns)


def frame_recordings(frame: "pd.DataFrame", plan: Plan) -> Iterator[Recording]:
    with reading(FRAME_NAME):
        epochs = from_frame(frame)
        channels = tuple(name for name, values in epochs.columns.items() if not np.isnan(values).all())
        processor = plan.processor(FRAME_NAME, SourceInfo(FRAME_NAME, epoch_length(epochs.times), channels))
    blocks = (epochs.select(slice(first, first + BLOCK_ROWS)) for first in range(0, len(epochs), BLOCK_ROWS))
    yield Recording(FRAME_NAME, processor, blocks)

"""The R package `PhysicalActivity` 0.2-4. Tables have a column `TimeStamp`."""

from ._delivery import delivery_features, delivery_pred, delivery_prediction, delivery_preprocess, mark_delivery
from ._marking import marking_time, wearing_marking
from ._plotting import plot_data
from ._reading import data_collapser, query_actigraph, read_actigraph, read_counts_data
from ._summaries import mark_pai, sum_vct, summary_data

__all__ = [
    "data_collapser",
    "delivery_features",
    "delivery_pred",
    "delivery_prediction",
    "delivery_preprocess",
    "mark_delivery",
    "mark_pai",
    "marking_time",
    "plot_data",
    "query_actigraph",
    "read_actigraph",
    "read_counts_data",
    "sum_vct",
    "summary_data",
    "wearing_marking",
]

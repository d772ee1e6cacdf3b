"""The event log: writing it, checking it, and explaining results from it."""

"""Readers of recordings, one format a file. The core finds them through entry points."""

"""Replay of one recording or many."""

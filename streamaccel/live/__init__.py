"""Following recordings while they grow: the watcher, its checkpoints, alerts and dashboard."""

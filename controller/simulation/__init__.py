"""The built-in plant, its wind and the figures of a run."""

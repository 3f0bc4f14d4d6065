"""A scenario with some of its inputs changed. Start at `changes`."""

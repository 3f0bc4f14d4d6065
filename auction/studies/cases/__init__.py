"""A few cases, each cleared and billed in full: `compare`, `designs` and `sweep`."""

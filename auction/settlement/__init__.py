"""From obligations to bills."""

"""Bundled scenarios rerun against their published figures."""

"""Demand response priced in the energy market."""

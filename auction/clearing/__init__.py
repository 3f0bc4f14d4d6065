"""Prices and awards: the merit order, the model and the audit."""

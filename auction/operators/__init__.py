"""PJM's and ISO-NE's curve formulas, calendars and dated rates."""

"""A year of single-price hours, against one hour."""

from auction import energy
from benchmarks.measure import Row, best_seconds


def run() -> list[Row]:
    year = energy.load("energy-year")
    # The peak, since there every point exists and has to be found.
    peak = year.replace(hourly_load=year.hourly_load.nlargest(1, "load_mw"))
    one = best_seconds(lambda: energy.price_hours(peak))
    many = best_seconds(lambda: energy.price_hours(year))
    work = f"Price DR in {len(year.hourly_load):,} single-price hours"
    detail = f"{many * 1000:,.0f} ms, against {one * 1000:,.1f} ms for the peak hour"
    return [Row(work, "times one hour", many / one, goal=50, at_least=False, detail=detail)]

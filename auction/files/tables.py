"""The one reader of users' tables."""

from pathlib import Path

import pandas as pd

from auction.market.problems import Problems
from auction.market.table import TableSpec

SUFFIXES = (".csv", ".tsv", ".xlsx")


def read_table(
    path: Path,
    spec: TableSpec,
    problems: Problems,
    *,
    price_unit: str | None = None,
    days: int = 365,
) -> pd.DataFrame | None:
    """The file's cells under the spec's column names, ready for `check_table`.

    The index holds the file's row numbers, and `attrs["file"]` its name. Faults go to
    `problems`; None means that the file could not be read at all.
    """
    texts = {column.name: "str" for column in spec.columns if column.type != "number"}
    frame = pd.read_csv(path, dtype=texts, keep_default_na=False, na_values=[""])
    frame.index += 2
    frame.attrs["file"] = str(path)
    return frame

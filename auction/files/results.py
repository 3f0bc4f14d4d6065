"""What `--out` writes: tables, and a record of the run."""

import json
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

import auction
from auction.files.bundled import SCENARIO_FILE, portable_name
from auction.files.document import FORMAT
from auction.files.output import atomic
from auction.files.writers import read_csv, to_json, write_csv, write_workbook
from auction.market.problems import InputError, refusal
from auction.market.scenario import Scenario

RECORD_FILE = "run.json"


def provenance(inputs: Mapping[Path, str]) -> dict[str, Any]:
    """The release and the input files behind an output."""
    hashes = [{"file": portable_name(path), "sha256": digest} for path, digest in inputs.items()]
    return {"format": FORMAT, "version": auction.__version__, "inputs": hashes}


def run_record(scenario: Scenario, **facts: Any) -> dict[str, Any]:
    """What a reader needs to trust or repeat a run. It heads the JSON, and is `run.json`."""
    return {
        "scenario": scenario.name,
        "market": scenario.market,
        "period": scenario.period,
        "price_unit": scenario.units.price,
        "billing_period": scenario.units.billing_period,
        "constructed": scenario.constructed or None,
        **facts,
        **provenance(scenario.inputs),
    }


def write_results(
    out: Path,
    tables: Mapping[str, pd.DataFrame],
    record: Mapping[str, Any],
    inputs: Iterable[Path],
    *,
    workbook: str | None = None,
    extras: Mapping[str, Callable[[Path], object]] | None = None,
) -> list[Path]:
    """Write a folder of CSV tables and `run.json`, or one workbook if `out` ends in .xlsx.

    `workbook` names a workbook to add to the folder. `extras` maps more file names, such as a
    plot's, to functions that write them. No file is replaced until all are written.
    """
    record = dict(record)
    places = 3 if record.get("market") == "isone" else 2
    excel = partial(write_workbook, tables, about=_about(record), price_decimals=places)
    writers: dict[Path, Callable[[Path], object]] = {out: excel}
    if out.suffix.lower() != ".xlsx":
        record["tables"] = {
            name: {str(column): str(dtype) for column, dtype in frame.dtypes.items()}
            for name, frame in tables.items()
        }
        writers = {out / f"{name}.csv": partial(write_csv, frame) for name, frame in tables.items()}
        writers |= {out / name: write for name, write in (extras or {}).items()}
        writers |= {out / workbook: excel} if workbook else {}
        writers[out / RECORD_FILE] = lambda path: path.write_text(to_json(record, 2) + "\n")
        if (out / SCENARIO_FILE).exists():
            cause = "the folder holds a scenario, whose input tables the results could overwrite"
            raise refusal(cause, f"Choose another, such as {out / 'results'}", file=str(out))
    inputs = list(inputs)
    with ExitStack() as stack:
        for path, write in writers.items():
            write(stack.enter_context(atomic(path, inputs)))
    return list(writers)


def load_results(folder: str | Path) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
    """The tables, by name, and the record of a folder that any command wrote with `--out`."""
    file = Path(folder) / RECORD_FILE
    try:
        record = json.loads(file.read_bytes())
        if record["format"] > FORMAT:
            cause = f"format {record['format']} is newer than this release reads"
            raise refusal(cause, "Upgrade capacity-auction", file=str(file))
        types = record.pop("tables")
        return {n: read_csv(file.with_name(f"{n}.csv"), types[n]) for n in types}, record
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError) as error:
        remedy = "Name a folder as --out wrote it"
        raise refusal(f"it holds no whole result ({error})", remedy, file=str(folder)) from None


def _about(record: Mapping[str, Any]) -> list[tuple[str, Any]]:
    lines = []
    for key, value in record.items():
        if key == "inputs":
            lines += [(f"SHA-256 of {item['file']}", item["sha256"]) for item in value]
        elif isinstance(value, list | tuple):
            lines += [(key, item if isinstance(item, str) else to_json(item)) for item in value]
        elif value is not None:
            lines.append((key, to_json(value) if isinstance(value, Mapping) else value))
    return lines

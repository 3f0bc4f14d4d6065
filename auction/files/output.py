"""Writing files: whole or not at all, and never over an input."""

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from auction.market.problems import refusal


def protect_inputs(targets: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuse if any target is one of the input files, under any name."""
    existing = [path for path in inputs if path.exists()]
    for target in targets:
        if target.exists() and any(target.samefile(path) for path in existing):
            cause = "the output would overwrite an input"
            raise refusal(cause, "Choose another place for --out", file=str(target))


@contextmanager
def atomic(path: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which becomes `path` if the block succeeds."""
    protect_inputs([path], inputs)
    scratch = path.with_name(f"~{uuid.uuid4().hex[:12]}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(path)
    except OSError as error:
        remedy = "Close it if it is open in Excel, or choose another place"
        raise refusal(f"it cannot be written: {error.strerror}", remedy, file=str(path)) from None
    finally:
        if scratch.exists():
            scratch.unlink()

"""Starting a scenario of one's own, from the starter or from a copy of another."""

import shutil
from contextlib import ExitStack
from pathlib import Path

from auction.files.document import read_document
from auction.files.load import load
from auction.files.output import atomic
from auction.files.save import require_empty, save

STARTER = Path(__file__).parent / "starter"


def new_scenario(folder: Path, source: str | None = None) -> list[Path]:
    """Fill a new or empty folder, and return its files."""
    require_empty(folder)
    document = read_document(source or STARTER)
    if {"extends", "tables"} & set(document.keys) or document.path.name != "scenario.toml":
        # Its parts lie elsewhere, so a copy of the folder would not stand alone.
        return sorted(save(load(document.path), folder).iterdir())
    with ExitStack() as stack:
        for file in filter(Path.is_file, document.path.parent.iterdir()):
            shutil.copyfile(file, stack.enter_context(atomic(folder / file.name)))
    return sorted(folder.iterdir())

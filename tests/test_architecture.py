"""The code is as docs/architecture.md and docs/api.md say."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import auction

ROOT = Path(__file__).parents[1]
LAYERS = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/architecture.md").read_text("utf-8"), re.M)


def test_every_package_has_its_place():
    assert sorted(LAYERS) == sorted(p.parent.name for p in ROOT.glob("auction/*/__init__.py"))


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    for file in (ROOT / "auction" / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("auction."):
                assert node.module.split(".")[1] in allowed, f"{file.name}: {node.module}"


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import auction.cli.main", {"numpy", "pandas", "pydantic"}),
        (
            "import auction; auction.clear(auction.load('pjm-2025-26'))",
            {"pyomo", "highspy", "matplotlib", "plotly", "scipy", "dask"},
        ),
    ],
)
def test_heavy_libraries_wait_until_they_are_needed(code, unwanted):
    command = [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"]
    loaded = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert not unwanted & set(loaded.split())


@pytest.mark.parametrize("package", [auction, auction.energy])
def test_every_public_name_exists_and_is_documented(package):
    page = (ROOT / "docs/api.md").read_text("utf-8")
    for name in package.__all__:
        assert getattr(package, name).__doc__
        assert re.search(rf"`{name}[(`]", page), name

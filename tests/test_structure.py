"""Rules of the layout that ruff and import-linter do not check."""

import ast
import os
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from meshes import files
from studies.collapse.schema import MESH_SUFFIXES

ROOT = Path(__file__).parents[1]
PACKAGES = ("meshes", "fem", "montecarlo", "studies", "pipesoil")
MOST_FILES = 16


def sources(*folders):
    return {path: ast.parse(path.read_text("utf-8")) for folder in folders for path in (ROOT / folder).rglob("*.py")}


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def private_imports(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                name = ".".join(filter(None, (getattr(node, "module", None), alias.name)))
                if any(map(is_private, name.split("."))):
                    yield name


@pytest.mark.parametrize("line", ["from fem.soil import _stress", "import fem._soil", "def f():\n from ._x import y"])
def test_a_private_import_is_seen(line):
    assert list(private_imports(ast.parse(line)))


def test_no_private_name_is_imported():
    """ruff checks private attributes. joblib offers its Dask backend for subclassing under no other name."""
    found = {name for tree in sources(*PACKAGES, "tests", "benchmarks").values() for name in private_imports(tree)}
    assert found == {"joblib._dask.DaskDistributedBackend"}


def test_no_folder_is_crowded():
    paths = (path for top in (*PACKAGES, "benchmarks", "docs", "tests") for path in (ROOT / top).rglob("*"))
    counts = Counter(path.parent for path in paths if path.suffix in (".py", ".toml", ".csv", ".md", ".html", ".css"))
    del counts[ROOT / "tests/data/tables"]  # One file for each fault, named after it.
    del counts[ROOT / "studies/examples"]  # Users ask for each by its bare name.
    assert {folder: count for folder, count in counts.items() if count > MOST_FILES} == {}


def test_no_two_public_classes_share_a_name():
    classes = (
        node.name for tree in sources(*PACKAGES).values() for node in tree.body if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in Counter(classes).items() if count > 1 and not is_private(name)] == []


def test_reading_every_example_imports_no_mesher_solver_or_plotting():
    script = "import sys, pipesoil.cli; [pipesoil.load(name) for name in pipesoil.examples()]; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "studies.collapse.schema" in modules
    assert not {"meshes", "fem", "skfem", "meshio", "matplotlib"} & set(modules)


@pytest.mark.parametrize("arguments", ["--help", "--version", "init", "init poltava-lab"])
def test_commands_that_compute_nothing_import_no_numerics(tmp_path, arguments):
    command = [sys.executable, "-X", "importtime", "-m", "pipesoil", *arguments.split()]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    log = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True).stderr
    modules = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert modules & {"typer", "numpy", "pint", "studies.inputs.study"} == {"typer"}


def test_a_study_may_name_every_format_that_the_mesher_reads():
    assert MESH_SUFFIXES == files.SUFFIXES

"""The package keeps its shape."""

import ast
import re
import subprocess
import sys
import tomllib
from importlib.util import resolve_name

import pytest
import yaml
from conftest import ROOT
from packaging.requirements import Requirement

import locmodel as lm

PACKAGE = ROOT / "locmodel"
MAY_IMPORT = {
    "model": "",
    "solvers": "",
    "files": "",
    "tokyo": "files",
    "plots": "solvers",
    "scenarios": "solvers files plots",
    "widgets": "solvers files scenarios tokyo plots",
    "classroom": "solvers files plots widgets",
    "replication": "solvers files tokyo plots",
    "cli": "solvers files tokyo plots replication classroom",
}


def imported(path):
    package = ".".join(path.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_run_one_way(layer):
    assert {p.parent.name for p in PACKAGE.glob("*/__init__.py")} == MAY_IMPORT.keys() - {"model"}
    paths = list(PACKAGE.glob("[!_]*.py") if layer == "model" else (PACKAGE / layer).rglob("*.py"))
    banned = MAY_IMPORT.keys() - {layer, *MAY_IMPORT[layer].split()}
    uses = [(path.name, name) for path in paths for name in imported(path)]
    assert uses and not [
        use for use in uses if use[1].startswith(tuple(f"locmodel.{b}." for b in banned))
    ]


def test_import_is_light():
    code = "import sys, locmodel; print({'matplotlib', 'IPython', 'ipywidgets'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_every_environment_keeps_to_the_versions_that_are_allowed():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    needed = list(map(Requirement, project["dependencies"] + extras["notebooks"]))

    def pins(name):
        text = (ROOT / "requirements" / f"{name}.txt").read_text()
        assert not re.search("://|index-url|find-links", text)
        return dict(re.findall(r"^([\w-]+)==(\S+)", text, re.M)[::-1])

    listed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    conda = [Requirement(d.replace("-base", "")) for d in listed if isinstance(d, str)]
    assert set(needed) <= set(conda)
    for each in needed:
        assert all(pins(name)[each.name] in each.specifier for name in ("main", "browser", "bench"))
        [oldest] = [bound.version for bound in each.specifier if bound.operator == ">="]
        assert f"{pins('oldest')[each.name]}.".startswith(f"{oldest}."), each
    assert project["version"] == lm.__version__

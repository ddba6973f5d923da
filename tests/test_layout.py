"""The package keeps its shape."""

import ast
import re
import subprocess
import sys
import tomllib
from collections import Counter
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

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
    code = "import sys; from locmodel import *; print({'matplotlib', 'IPython', 'ipywidgets'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def lines_of_code(path):
    """Without blanks, comments and docstrings."""
    text, documented = path.read_text("utf-8"), (ast.Module, ast.ClassDef, ast.FunctionDef)
    lines = dict(enumerate(map(str.strip, text.splitlines()), 1))
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, documented) and ast.get_docstring(node):
            lines |= dict.fromkeys(range(node.body[0].lineno, node.body[0].end_lineno + 1), "")
    return sum(line[:1] not in ("", "#") for line in lines.values())


def loaded_by(code):
    """The files of the package that this code loads, in a new process."""
    code += "\nimport sys; print(*(m.__dict__.get('__file__') for m in sys.modules.values()), sep='\\n')"
    printed = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=ROOT)
    paths = map(Path, printed.splitlines())
    return [path.relative_to(PACKAGE) for path in paths if path.is_relative_to(PACKAGE)]


def test_the_core_stands_alone_and_is_as_small_as_the_readme_says():
    code = "import locmodel as lm; lm.rmln(lm.cost_problem(lm.load_tokyo('all')), 4, 10).score()"
    loaded = loaded_by(code)
    assert {path.parent.as_posix() for path in loaded} == {".", "tokyo", "solvers", "solvers/rmln"}
    size = sum(lines_of_code(PACKAGE / path) for path in loaded)
    [said] = re.findall(r"([\d,]+)\s+lines\s+of\s+code", (ROOT / "README.md").read_text("utf-8"))
    assert size <= 3000 and int(said.replace(",", "")) == pytest.approx(size, abs=100)


def test_the_list_of_commands_loads_no_model():
    code = "from locmodel.cli import main\ntry: main(['--help'])\nexcept SystemExit: pass"
    assert {path.stem for path in loaded_by(code)} == {"__init__", "moved", "commands"}


def test_a_name_that_is_imported_late_behaves_as_any_other():
    code = """
import pickle, pydoc, rlcompleter, locmodel as lm
assert {*lm.__all__, "__version__", "Freight", "MODELS", "tokyo"} <= set(dir(lm))
assert rlcompleter.Completer({"lm": lm}).attr_matches("lm.solve_") == ["lm.solve_pooled("]
import locmodel.solvers.rmln, locmodel.solvers.pooled
assert callable(lm.rmln) and callable(lm.pooled) and lm.solvers.exact.solve is lm.solve
text = pydoc.plain(pydoc.render_doc(lm))
for name in lm.__all__:
    assert f"{name}(" in text and pickle.loads(pickle.dumps(getattr(lm, name))) is getattr(lm, name)
assert not hasattr(lm, "nothing")
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_no_modules_import_each_other():
    names = {".".join(p.relative_to(ROOT).with_suffix("").parts): p for p in PACKAGE.rglob("*.py")}

    def module_of(name):
        """`from a import b` names the module a.b, or else something in a."""
        owner = name.rpartition(".")[0]
        choices = name, f"{name}.__init__", owner, f"{owner}.__init__"
        return next((choice for choice in choices if choice in names), name)

    graph = {name: set(map(module_of, imported(path))) for name, path in names.items()}
    TopologicalSorter(graph).prepare()  # raises an error that names the cycle


def test_no_two_files_share_a_name_unless_they_do_one_job_for_different_solvers():
    counts = Counter(path.stem for path in PACKAGE.rglob("[!_]*.py"))
    assert {name for name, count in counts.items() if count > 1} <= {"kernel", "solver"}


def test_every_environment_keeps_to_the_versions_that_are_allowed():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    listed_for_pip = map(Requirement, project["dependencies"] + extras["notebooks"])
    needed = [each for each in listed_for_pip if not each.marker]  # `make pins` checks the rest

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

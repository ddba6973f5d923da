import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from conftest import ROOT, random_region

import locmodel as lm
from locmodel.solvers import jit


def python(code, cwd, **environment):
    command = [sys.executable, "-B", "-c", code]
    environment = os.environ | {"LOCMODEL_QUIET": ""} | environment
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


@pytest.fixture
def package(tmp_path):
    """A package with our jit.py, a kernel `f`, and a helper in another folder that `f` calls."""
    solvers = tmp_path / "locmodel" / "solvers"
    for folder in solvers.parent, solvers, solvers / "mine", solvers / "other":
        folder.mkdir()
        (folder / "__init__.py").touch()
    shutil.copy(ROOT / "locmodel" / "solvers" / "jit.py", solvers)
    source = (
        "from ..jit import kernel\nfrom ..other import amount\n@kernel\ndef f(): return amount()"
    )
    (solvers / "mine" / "__init__.py").write_text(source)

    def run(amount, code):
        helper = f"from ..jit import step\n@step\ndef amount(): return {amount}"
        (solvers / "other" / "__init__.py").write_text(helper)
        imports = "from locmodel.solvers import jit; from locmodel.solvers.mine import f\n"
        done = python(imports + code, tmp_path)
        return done.stdout.split(), "compiling" in done.stderr

    return run


def test_an_edited_helper_is_compiled_again(package):
    runs = [package(amount, "print(f())") for amount in (1, 1, 20)]
    assert runs == [(["1"], True), (["1"], False), (["20"], True)]


def test_plain_python_runs_until_its_time_is_spent_and_never_once_compiled(package):
    call = "print(jit.run_kernel(f, True), len(f.signatures))\n"
    spend = "jit.plain_seconds = 1e-12\n"
    assert package(7, call + spend + call + call) == (["7", "0", "7", "0", "7", "1"], True)
    assert package(7, call) == (["7", "1"], False)


def test_the_first_solve_of_a_small_region_compiles_nothing(tmp_path):
    code = (
        "import locmodel as lm; from locmodel.files import example_region\n"
        "lm.solvers.jit.plain_seconds = 1e9\n"
        "print(lm.sweep(lm.cost_problem(example_region()), range(1, 7), method='solve').proven.all())"
    )
    done = python(code, ROOT, NUMBA_CACHE_DIR=str(tmp_path))
    assert done.stdout.strip() == "True" and not list(tmp_path.rglob("*.nb?"))


@pytest.mark.parametrize("assign", ["nearest", "cheapest"])
@pytest.mark.parametrize("seed", range(4))
def test_plain_python_gives_the_very_same_plan_and_bound(seed, assign, monkeypatch):
    region = random_region(seed, zones=9)
    limits = {"center_capacity_t": 0.5 * region.demand.sum()} if seed % 2 else {}
    problem = lm.cost_problem(region, lm.Parameters(**limits))
    compiled = lm.solve(problem, 3, assign, effort=0.002)
    monkeypatch.setattr(jit, "plain_seconds", 1e6)
    monkeypatch.setattr(jit, "_must_compile", lambda function: True)
    plain = lm.solve(problem, 3, assign, effort=0.002)
    assert jit.plain_seconds < 1e6
    assert (plain.value, plain.bound) == (compiled.value, compiled.bound)
    assert np.array_equal(plain.assignment, compiled.assignment)

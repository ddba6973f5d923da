import os
import shutil
import subprocess
import sys
import time

import numba
import numpy as np
import pytest
from conftest import ROOT, random_region

import locmodel as lm
from locmodel.solvers import clock, jit
from locmodel.solvers.exact import swap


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
    for name in "jit.py", "clock.py", "numba_support.py":
        shutil.copy(ROOT / "locmodel" / "solvers" / name, solvers)
    source = (
        "from ..jit import kernel\nfrom ..other import amount\n@kernel\ndef f(): return amount()"
    )
    (solvers / "mine" / "__init__.py").write_text(source)

    def run(amount, code, first="", **environment):
        helper = f"from ..jit import step\n@step\ndef amount(): return {amount}"
        (solvers / "other" / "__init__.py").write_text(helper)
        imports = "from locmodel.solvers import jit; from locmodel.solvers.mine import f\n"
        done = python(first + imports + code, tmp_path, **environment)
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


def test_a_large_task_is_compiled_at_once(package):
    assert package(7, "print(jit.run_kernel(f, False), len(f.signatures))") == (["7", "1"], True)


def test_only_a_small_problem_is_solved_as_plain_python(monkeypatch):
    monkeypatch.setattr(jit, "_must_compile", lambda function: True)
    monkeypatch.setattr(jit, "plain_seconds", 1e6)
    serve = np.random.default_rng(0).random((41, 40))
    lm.solve(lm.Problem(serve), 2, effort=0)
    assert jit.plain_seconds == 1e6
    lm.solve(lm.Problem(serve[:10]), 2, effort=0)
    assert jit.plain_seconds < 1e6


@pytest.mark.parametrize("small", [False, True])
def test_the_clock_stands_still_for_the_compiler_and_for_plain_python(package, small):
    code = f"""
import time
from locmodel.solvers import clock
hours = [0]
def an_hour_passes():
    hours[0] += 1
    return 7
time.monotonic = lambda: hours[0]
if {small}:
    f.py_func = an_hour_passes
else:
    class Slow(event.Listener):
        on_start = on_end = lambda *_: an_hour_passes()
    event.register("numba:compile", Slow())
began = clock.now()
jit.run_kernel(f, {small})
print(hours[0] > 0, round(clock.now() - began))
an_hour_passes()
print(round(clock.now() - began))
"""
    printed, _ = package(7, code, first="from numba.core import event\n")
    assert printed == ["True", "0", "1"]


@pytest.mark.parametrize("solve", [lm.solve, lm.solve_pooled])
def test_a_wait_for_the_compiler_uses_none_of_the_time_limit(solve, toy, monkeypatch):
    real, waited = time.monotonic, []

    def after_an_hours_compiling(*arguments):
        clock.pause()
        waited.append(3600)
        clock.resume()
        return jit.run_kernel(*arguments)

    monkeypatch.setattr(clock, "_pauses", clock._Pauses())
    monkeypatch.setattr(time, "monotonic", lambda: real() + sum(waited))
    monkeypatch.setattr(swap, "run_kernel", after_an_hours_compiling)
    plan = solve(lm.cost_problem(toy), 3, time_limit=600)
    assert waited and plan.proven and not plan.timed_out


def test_a_read_only_install_is_never_left_for_numba_to_probe(package, tmp_path):
    """There, on Windows, `tempfile` would not return."""
    read_only = """
import os, pathlib, tempfile
def refusing(real):
    def call(path, *arguments, **options):
        if "__pycache__" in str(path):
            raise PermissionError
        return real(path, *arguments, **options)
    return call
def probe(dir):
    assert "__pycache__" not in dir
    return open(os.devnull)
pathlib.Path.write_bytes = refusing(pathlib.Path.write_bytes)
tempfile.TemporaryFile = probe
"""
    code = "import numba; print(f(), repr(numba.config.CACHE_DIR))"
    folders = {"LOCALAPPDATA": str(tmp_path / "own"), "NUMBA_CACHE_DIR": ""}
    runs = [package(7, code, first=read_only, **folders) for _ in range(2)]
    assert runs == [(["7", "''"], True), (["7", "''"], False)]
    assert list((tmp_path / "own" / "locmodel").rglob("*.nbi"))


def test_kernels_run_without_numbas_undocumented_names(package):
    lose = """
import sys, numba
from numba.core import cpu, dispatcher
sys.modules["numba.core.event"] = None
del dispatcher.Dispatcher.stats
for name in "_nrt", "forceinline", "no_cfunc_wrapper":
    [owner] = [each for each in cpu.CPUTargetOptions.__mro__ if name in vars(each)]
    delattr(owner, name)
"""
    assert package(7, "print(jit.run_kernel(f, True), f())", first=lose) == (["7", "7"], False)


def test_annealing_needs_no_access_to_numbas_generator(monkeypatch):
    @numba.njit
    def draw(seed):
        if seed:
            np.random.seed(seed)
        return np.random.random()

    problem = lm.Problem(np.random.default_rng(0).random((12, 12)), capacity=5)
    usual = lm.solve(problem, 3, effort=0.01)
    _, following = draw(5), draw(0)
    draw(5)
    monkeypatch.delattr(numba, "_helperlib")
    without = lm.solve(problem, 3, effort=0.01)
    assert (without.value, without.bound) == (usual.value, usual.bound)
    assert draw(0) == following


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

import os
import shutil
import subprocess
import sys

from conftest import ROOT

# Each way to reach a helper, and the expression that then uses it.
IMPORTS = [
    ("from ..helper import amount", "amount()"),
    ("from .. import helper", "helper.amount()"),
    ("from ..helper import (\n    AMOUNT as renamed,\n)", "renamed"),
    ("from locmodel.solvers.helper import AMOUNT", "AMOUNT"),
    ("import locmodel.solvers.helper as other", "other.AMOUNT"),
    ("try:\n    from ..helper import *\nfinally:\n    pass", "AMOUNT"),
    ("from ..passes_it_on import amount", "amount()"),
    ("from ...model import AMOUNT", "AMOUNT"),
]


def python(code, cwd, **environment):
    command = [sys.executable, "-B", "-c", code]
    done = subprocess.run(
        command, cwd=cwd, env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


def test_an_edited_helper_is_compiled_again_however_it_is_imported(tmp_path):
    solvers = tmp_path / "locmodel" / "solvers"
    for folder in solvers.parent, solvers, solvers / "mine", solvers / "passes_it_on":
        folder.mkdir()
        (folder / "__init__.py").touch()
    shutil.copy(ROOT / "locmodel" / "solvers" / "jit.py", solvers)
    (solvers / "passes_it_on" / "__init__.py").write_text("from ..helper import amount")
    program = ""
    for n, (statement, use) in enumerate(IMPORTS):
        source = f"from ..jit import kernel\n{statement}\n@kernel\ndef f(): return {use}"
        (solvers / "mine" / f"kernel{n}.py").write_text(source)
        program += f"from locmodel.solvers.mine.kernel{n} import f; print(f())\n"

    def run(amount):
        helper = "from .jit import step\n@step\ndef amount(): return AMOUNT"
        (solvers / "helper.py").write_text(f"AMOUNT = {amount}\n{helper}")
        (solvers.parent / "model.py").write_text(f"AMOUNT = {amount}")
        done = python(program, tmp_path, LOCMODEL_QUIET="")
        return set(done.stdout.split()), "compiling" in done.stderr

    assert [run(1), run(1), run(20)] == [({"1"}, True), ({"1"}, False), ({"20"}, True)]

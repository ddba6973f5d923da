import os
import shutil
import subprocess
import sys

from conftest import ROOT

KERNEL = (
    "from .helper import STEP\nfrom .jit import kernel\n\n@kernel\ndef f(x):\n    return x + STEP\n"
)


def test_an_edited_helper_is_compiled_again_and_says_so(tmp_path):
    (package := tmp_path / "locmodel").mkdir()
    shutil.copy(ROOT / "locmodel" / "solvers" / "jit.py", package)
    (package / "__init__.py").touch()
    (package / "add.py").write_text(KERNEL)

    def run(step):
        (package / "helper.py").write_text(f"STEP = {step}\n")
        command = [sys.executable, "-B", "-c", "from locmodel.add import f; print(f(1))"]
        env = os.environ | {"LOCMODEL_QUIET": ""}
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        return done.stdout.strip(), "compiling" in done.stderr

    assert [run(1), run(1), run(20)] == [("2", True), ("2", False), ("21", True)]

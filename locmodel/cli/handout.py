"""`locmodel handout`: the notebooks as pages, or the lab as a kit for a class.

In a lab notebook, an exercise is four cells: its statement, the student's function, the check, and
a folded solution. The middle two carry nbgrader's metadata. Each "Try this" is followed by a folded
answer. Every folded cell has the tag "solution".
"""

import argparse
import copy
import re
import tempfile
from pathlib import Path
from typing import Any

from .. import __version__
from ..files.disk import refuse_overwrite, write_file
from ..home import HOME
from . import runner
from .pages import read_notebooks, write_pages

STUB = "    # YOUR CODE HERE\n    raise NotImplementedError()"
# nbgrader marks a cell by whether it raises. In the student's copy it must not, or Run All would stop.
HIDDEN_TEST = """
### BEGIN HIDDEN TESTS
from locmodel.classroom import assert_correct
assert_correct("{0}", {0})
### END HIDDEN TESTS"""
NBGRADER_CONFIG = """from nbgrader.preprocessors import NbGraderPreprocessor


# nbgrader takes the id from a cell that a student has copied, and then stops because it has none.
class CopiesAreOrdinaryCells(NbGraderPreprocessor):
    def preprocess_cell(self, cell, resources, index):
        if "grade_id" not in cell.metadata.get("nbgrader", {}):
            cell.metadata.pop("nbgrader", None)
        return cell, resources


c = get_config()
c.Autograde.sanitize_preprocessors.insert(-1, CopiesAreOrdinaryCells)  # before the last, the check
c.CourseDirectory.course_id = "locmodel"
c.Execute.timeout = 600  # seconds for a cell. The default, 30, is too short to compile the solvers.
"""
INSTRUCTIONS = """A lab on location heuristics

You need Python 3.11 or later, and the file {wheel} from your teacher.
Put that file in this folder, and open a terminal here.

1. Make a virtual environment:  python -m venv .venv
2. Activate it.  In cmd:         .venv\\Scripts\\activate.bat
                 In PowerShell:  .venv\\Scripts\\Activate.ps1
                 In bash or zsh: source .venv/bin/activate
3. Install:      python -m pip install "{wheel}[notebooks]"
4. Open the lab: locmodel lab

Next time, repeat only steps 2 and 4. Hand in your notebooks under their present names.
To read the lab without running it, open pages/index.html.
"""


def handout_flags(add: Any) -> None:
    add("--out", type=Path, default=Path("html"), metavar="DIR", help="default: %(default)s")
    add("--students", action="store_true", help="write the lab without solutions, and a key")


def is_solution(cell: Any) -> bool:
    return "solution" in cell.metadata.get("tags", ())


def without_solutions(book: Any, for_marking: bool = False) -> Any:
    """The students' copy of a lab notebook, or the source from which nbgrader marks that copy."""
    book = copy.deepcopy(book)
    for n, cell in enumerate(book.cells):
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
        if cell.metadata.get("nbgrader", {}).get("solution"):
            # The cell is written afresh, since the teacher may have typed an answer into it.
            check, folded = book.cells[n + 1 : n + 3]
            code = folded.source.split("```python\n")[1].split("```")[0]
            signature, docstring, body = code.split("\n", 2)
            marked = f"    ### BEGIN SOLUTION\n{body}    ### END SOLUTION"
            cell.source = "\n".join([signature, docstring, marked if for_marking else STUB])
            if for_marking:
                check.source += HIDDEN_TEST.format(cell.metadata.nbgrader.grade_id)
        # The other notebooks are not handed out, so a link to one becomes plain text.
        cell.source = re.sub(r"\n+Next: \[.*\]\((?!09_).*", "", cell.source)
        cell.source = re.sub(r"\[([^]]+)\]\((?!09_)\d\d_\w+\.ipynb[^)]*\)", r"\1", cell.source)
    book.cells = [cell for cell in book.cells if not is_solution(cell)]
    return book


def key(book: Any) -> Any:
    """Each exercise and each "Try this" of a lab notebook, with its answer unfolded."""
    book = copy.deepcopy(book)
    title = book.cells[0]
    title.source = title.source.splitlines()[0] + " (the key)"
    asks = ("### Exercise", "**Try this")
    book.cells = [title, *(c for c in book.cells if is_solution(c) or c.source.startswith(asks))]
    for cell in book.cells:
        cell.source = cell.source.replace("<details>", "<details open>")
    return book


def write_notebooks(books: dict[str, Any], folder: Path) -> None:
    import nbformat

    for name, book in books.items():
        write_file(folder / f"{name}.ipynb", nbformat.writes(book) + "\n")


def write_for_marking(labs: dict[str, Any], teacher: Path) -> None:
    marked = {name: without_solutions(book, for_marking=True) for name, book in labs.items()}
    write_notebooks(marked, teacher / "source" / "lab")
    write_file(teacher / "nbgrader_config.py", NBGRADER_CONFIG)


def write_class_kit(notebooks: Path, students: Path, teacher: Path) -> None:
    labs = {name: book for name, book in read_notebooks(notebooks).items() if name[:2] == "09"}
    blank = {name: without_solutions(book) for name, book in labs.items()}
    with tempfile.TemporaryDirectory() as scratch:  # run the blank copies, for their pictures
        write_notebooks(blank, Path(scratch, "notebooks"))
        runner.reproduce(Path(scratch))
        write_pages(read_notebooks(Path(scratch, "notebooks")), students / "pages")
    write_notebooks(blank, students)
    wheel = f"locmodel-{__version__}-py3-none-any.whl"
    write_file(students / "README.txt", INSTRUCTIONS.format(wheel=wheel))
    write_pages({name: key(book) for name, book in labs.items()}, teacher / "key")
    write_for_marking(labs, teacher)


def handout(args: argparse.Namespace) -> None:
    """Write the notebooks as linked pages; or the lab for students, with a key for the teacher."""
    runner.require_tools("nbconvert", "jupyter_server_mathjax")
    if args.students:
        students, teacher = args.out / "students", args.out / "teacher"
        refuse_overwrite([students, teacher], args.force)
        write_class_kit(HOME / "notebooks", students, teacher)
        print(f"Hand out {students}. Keep {teacher}, for the key and for marking.")
        return
    books = read_notebooks(HOME / "notebooks")
    pages = [args.out / f"{name}.html" for name in ("index", *books)]
    refuse_overwrite([*pages, args.out / "mathjax"], args.force)
    if not any(cell.get("outputs") for book in books.values() for cell in book.cells):
        with tempfile.TemporaryDirectory() as scratch:  # the wheel's notebooks have not been run
            runner.copy_project(Path(scratch))
            books = read_notebooks(runner.reproduce(Path(scratch)) / "notebooks")
    write_pages(books, args.out)
    print(f"Wrote {len(books)} pages. Open {args.out / 'index.html'}.")

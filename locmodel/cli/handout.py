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
NBGRADER_CONFIG = Path(__file__).with_name("nbgrader_config.py")
# No step activates the environment, since by default PowerShell refuses to run that script.
# With --only-binary, pip takes an older version of a package rather than try to compile a new one.
INSTRUCTIONS = r"""A lab on location heuristics

You need Python 3.11 or later, and the file {wheel} from your teacher.
On a Mac with an Intel processor, use Python 3.11, 3.12 or 3.13.
Put that file in this folder, and open a terminal here. Then run three commands, which make a
virtual environment, install the lab in it, and open the lab.

On Windows, in PowerShell or cmd (if `python` is not found, type `py` in the first):

    python -m venv .venv
    .venv\Scripts\python -m pip install --only-binary :all: "{wheel}[notebooks]"
    .venv\Scripts\python -m locmodel lab

On macOS or Linux:

    python3 -m venv .venv
    .venv/bin/python -m pip install --only-binary :all: "{wheel}[notebooks]"
    .venv/bin/python -m locmodel lab

Next time, run only the last command. Hand in your notebooks under their present names.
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
            check, folded = book.cells[n + 1], book.cells[n + 2]
            # The cell is written afresh, since the teacher may have typed an answer into it.
            cell.source = _answer_cell(folded.source, for_marking)
            if for_marking:
                check.source += HIDDEN_TEST.format(cell.metadata.nbgrader.grade_id)
        cell.source = _without_links_to_the_series(cell.source)
    book.cells = [cell for cell in book.cells if not is_solution(cell)]
    return book


def _answer_cell(folded: str, for_marking: bool) -> str:
    """The function of a folded solution, with its body left out, or marked for nbgrader."""
    _, _, from_code_on = folded.partition("```python\n")
    code, _, _ = from_code_on.partition("```")
    signature, docstring, body = code.split("\n", 2)
    body = f"    ### BEGIN SOLUTION\n{body}    ### END SOLUTION" if for_marking else STUB
    return "\n".join([signature, docstring, body])


def _without_links_to_the_series(text: str) -> str:
    """Only the lab is handed out. So "Next" goes, and a link to another notebook becomes text."""
    next_line = r"\n+Next: \[.*\]\((?!09_).*"
    link = r"\[(?P<words>[^]]+)\]\((?!09_)\d\d_\w+\.ipynb[^)]*\)"
    text = re.sub(next_line, "", text)
    return re.sub(link, r"\g<words>", text)


def key(book: Any) -> Any:
    """Each exercise and each "Try this" of a lab notebook, with its answer unfolded."""
    book = copy.deepcopy(book)
    title = book.cells[0]
    title.source = title.source.splitlines()[0] + " (the key)"
    kept = [cell for cell in book.cells if _is_question(cell) or is_solution(cell)]
    for cell in kept:
        cell.source = cell.source.replace("<details>", "<details open>")
    book.cells = [title, *kept]
    return book


def _is_question(cell: Any) -> bool:
    return bool(cell.source.startswith(("### Exercise", "**Try this")))


def write_notebooks(books: dict[str, Any], folder: Path) -> None:
    import nbformat

    for name, book in books.items():
        write_file(folder / f"{name}.ipynb", nbformat.writes(book) + "\n")


def write_for_marking(labs: dict[str, Any], teacher: Path) -> None:
    marked = {name: without_solutions(book, for_marking=True) for name, book in labs.items()}
    write_notebooks(marked, teacher / "source" / "lab")
    write_file(teacher / NBGRADER_CONFIG.name, NBGRADER_CONFIG.read_bytes())


def write_for_students(labs: dict[str, Any], students: Path) -> None:
    blank = {name: without_solutions(book) for name, book in labs.items()}
    with tempfile.TemporaryDirectory() as scratch:  # run the blank copies, for their pictures
        write_notebooks(blank, Path(scratch, "notebooks"))
        runner.reproduce(Path(scratch))
        write_pages(read_notebooks(Path(scratch, "notebooks")), students / "pages")
    write_notebooks(blank, students)
    wheel = f"locmodel-{__version__}-py3-none-any.whl"
    write_file(students / "README.txt", INSTRUCTIONS.format(wheel=wheel))


def write_class_kit(out: Path, force: bool) -> None:
    students, teacher = out / "students", out / "teacher"
    refuse_overwrite([students, teacher], force)
    books = read_notebooks(HOME / "notebooks")
    labs = {name: book for name, book in books.items() if name.startswith("09")}

    write_for_students(labs, students)
    write_pages({name: key(book) for name, book in labs.items()}, teacher / "key")
    write_for_marking(labs, teacher)
    print(f"Hand out {students}. Keep {teacher}, for the key and for marking.")


def write_every_page(out: Path, force: bool) -> None:
    books = read_notebooks(HOME / "notebooks")
    pages = [out / f"{name}.html" for name in ("index", *books)]
    refuse_overwrite([*pages, out / "mathjax"], force)

    have_run = any(cell.get("outputs") for book in books.values() for cell in book.cells)
    if not have_run:  # as the wheel's have not
        with tempfile.TemporaryDirectory() as scratch:
            runner.copy_project(Path(scratch))
            project = runner.reproduce(Path(scratch))
            books = read_notebooks(project / "notebooks")
    write_pages(books, out)
    print(f"Wrote {len(books)} pages. Open {out / 'index.html'}.")


def handout(args: argparse.Namespace) -> None:
    """Write the notebooks as linked pages; or the lab for students, with a key for the teacher."""
    runner.require_tools("nbconvert", "jupyter_server_mathjax")
    if args.students:
        write_class_kit(args.out, args.force)
    else:
        write_every_page(args.out, args.force)

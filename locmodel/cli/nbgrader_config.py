"""How nbgrader marks locmodel's lab. `locmodel handout --students` copies this file into the kit.

It also serves a kit that was made earlier: put it in that kit's teacher folder.
"""

import os
import sysconfig
import uuid
from pathlib import Path
from typing import Any

import nbformat
from nbgrader import utils
from nbgrader.api import Comment, Grade, Gradebook, SubmittedNotebook
from nbgrader.converters import Autograde
from nbgrader.plugins import CsvExportPlugin
from nbgrader.preprocessors import Execute, NbGraderPreprocessor, OverwriteCells

GRADEBOOK = "sqlite:///gradebook.db"
LAB_SECONDS = 600  # for one of the lab's own cells, which may have to compile the solvers
STUDENT_SECONDS = 30  # for a cell that the student wrote or changed


def source_cells(resources: Any) -> list[Any]:
    """The cells of the teacher's copy of the notebook that is being marked."""
    names = resources["nbgrader"]
    path = Path("source", names["assignment"], f"{names['notebook']}.ipynb")
    return list(nbformat.read(path, 4).cells)


def grade_id(cell: Any) -> str | None:
    return cell.metadata.get("nbgrader", {}).get("grade_id")


def whose(resources: Any) -> str:
    return "{student}, {notebook}".format(**resources["nbgrader"])


class UnlabelCopies(NbGraderPreprocessor):
    """Make an ordinary cell of a copy, whose id nbgrader has removed or does not know."""

    def preprocess(self, nb: Any, resources: Any) -> tuple[Any, Any]:
        known = {grade_id(cell) for cell in source_cells(resources)} - {None}
        for cell in nb.cells:
            if grade_id(cell) not in known:
                cell.metadata.pop("nbgrader", None)
        return nb, resources


class RestoreAnswerCells(NbGraderPreprocessor):
    """Add an empty cell at the end for each answer cell that is gone, or has lost its metadata.

    nbgrader puts a missing check back after its answer cell. At the end of the notebook, the check
    finds the student's function by its name, in whichever cell it was written.
    """

    def preprocess(self, nb: Any, resources: Any) -> tuple[Any, Any]:
        present = {grade_id(cell) for cell in nb.cells}
        for cell in filter(utils.is_solution, source_cells(resources)):
            if grade_id(cell) not in present:
                nb.cells.append(nbformat.v4.new_code_cell(metadata=cell.metadata))
                message = "%s: no cell is labelled as the answer to %s, so it is sought by name."
                self.log.warning(message, whose(resources), grade_id(cell))
        return nb, resources


class GiveCellsIds(NbGraderPreprocessor):
    """The checks that nbgrader puts back have no id, and nor has a cell of an older format."""

    def preprocess(self, nb: Any, resources: Any) -> tuple[Any, Any]:
        nb.nbformat_minor = max(nb.nbformat_minor, 5)  # from which on every cell has an id
        for cell in nb.cells:
            cell.setdefault("id", uuid.uuid4().hex[:8])
        return nb, resources


class ExecuteBriefly(Execute):
    """Wait long for the lab's own cells, but not for the student's, which may never end."""

    def preprocess(self, nb: Any, resources: Any = None, km: Any = None) -> tuple[Any, Any]:
        handed_out = {cell.source for cell in source_cells(resources)}

        def seconds_for(cell: Any) -> int:
            is_ours = utils.is_grade(cell) or cell.source in handed_out
            return LAB_SECONDS if is_ours else STUDENT_SECONDS

        self.timeout_func = seconds_for
        return super().preprocess(nb, resources, km)

    def on_cell_executed(self, **event: Any) -> None:
        super().on_cell_executed(**event)
        if event["execute_reply"]["content"].get("ename") == "CellTimeoutError":
            message = (
                "%s: cell %d did not end, and was stopped. "
                "The two errors above say only that. Marking goes on, and you can export."
            )
            self.log.warning(message, whose(self.resources), event["cell_index"] + 1)


def admit_notebooks(assignment: str, student: str, notebooks: list[str]) -> None:
    """Let part two join an assignment that has been marked, which nbgrader alone would refuse."""
    with Gradebook(GRADEBOOK) as gradebook:
        for known in gradebook.assignments:
            if known.name == assignment:
                names = {Path(notebook).stem for notebook in notebooks}
                for name in names - {notebook.name for notebook in known.notebooks}:
                    gradebook.add_notebook(name, assignment)


def extend_submissions(assignment: str, student: str, notebooks: list[str]) -> None:
    """Give the students who were marked before a place for their marks in the new notebook."""
    with Gradebook(GRADEBOOK) as gradebook:
        known = gradebook.find_assignment(assignment)
        for submission in known.submissions:
            present = {notebook.name for notebook in submission.notebooks}
            for notebook in known.notebooks:
                if notebook.name not in present:
                    add_blank_marks(gradebook, submission, notebook)
        gradebook.db.commit()


def add_blank_marks(gradebook: Gradebook, submission: Any, notebook: Any) -> None:
    submitted = SubmittedNotebook(notebook=notebook, assignment=submission)
    gradebook.db.add(submitted)
    for cell in notebook.grade_cells:
        gradebook.db.add(Grade(cell=cell, notebook=submitted))
    for cell in notebook.solution_cells:
        gradebook.db.add(Comment(cell=cell, notebook=submitted))


class ExportWholeMarks(CsvExportPlugin):
    """Leave out a student who was not marked to the end, whose mark would look right and be wrong."""

    student: list[str]  # those to export: if there are none, nbgrader exports all

    def export(self, gradebook: Gradebook) -> None:
        unmarked = unmarked_students(gradebook)
        for student in unmarked:
            self.log.warning("%s is left out: autograde has not marked them to the end.", student)
        if unmarked:
            wanted = self.student or [student.id for student in gradebook.students]
            self.student = [student for student in wanted if student not in unmarked]
            if not self.student:
                raise SystemExit("There are no marks to export. Run `nbgrader autograde lab`.")
        super().export(gradebook)


def unmarked_students(gradebook: Gradebook) -> list[str]:
    """Those with a notebook that has no marked copy. When marking fails, nbgrader removes that."""
    students = set()
    for assignment in gradebook.assignments:
        for notebook in assignment.notebooks:
            for path in Path("submitted").glob(f"*/{assignment.name}/{notebook.name}.ipynb"):
                within = path.relative_to("submitted")
                if not Path("autograded", within).exists():
                    students.add(within.parts[0])
    return sorted(students)


# nbgrader runs the command `alembic`, which is on the path only in an activated environment.
os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])

c = get_config()  # type: ignore[name-defined]  # noqa: F821
c.CourseDirectory.course_id = "locmodel"

# Each command does its work again, so that no old mark outlives a new submission or a new part.
c.GenerateAssignment.force = True
c.GenerateAssignment.pre_convert_hook = admit_notebooks
c.GenerateAssignment.post_convert_hook = extend_submissions
c.Autograde.force = True

c.OverwriteCells.add_missing_cells = True
steps = list(Autograde.sanitize_preprocessors.default())
at = steps.index(OverwriteCells)
steps[at : at + 1] = [UnlabelCopies, RestoreAnswerCells, OverwriteCells, GiveCellsIds]
c.Autograde.sanitize_preprocessors = steps
c.Autograde.autograde_preprocessors = [
    ExecuteBriefly if step is Execute else step
    for step in Autograde.autograde_preprocessors.default()
]
c.Execute.extra_arguments = [
    # IPython's own `exit` ends the kernel. This one ends only the cell.
    "--IPKernelApp.exec_lines=from sys import exit, exit as quit",
]

c.ExportApp.plugin_class = ExportWholeMarks

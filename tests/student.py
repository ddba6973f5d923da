"""A student who works through a lab notebook in this process, with its solutions typed in."""

import ast
import re

import nbformat
from conftest import ROOT

ONE, TWO = "09_heuristics_lab", "09_lab_part_two"


def read(name):
    return nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", 4)


def solutions(book):
    """The code of each folded solution, by the name of the function that it answers."""
    folded = "\n".join(cell.source for cell in book.cells if cell.source.startswith("<details>"))
    return {name: code for code, name in re.findall(r"```python\n(def (\w+).*?)```", folded, re.S)}


def type_in(book, answers):
    for cell in book.cells:
        cell.source = answers.get(cell.metadata.get("nbgrader", {}).get("grade_id"), cell.source)
    return book


def exercises_only(book):
    """The notebook less its experiments and pictures, which take nearly all of its time."""

    def is_needed(node):
        defines = isinstance(node, ast.Import | ast.ImportFrom | ast.FunctionDef)
        return defines or ast.unparse(node) == "parts = Parts()"

    book.cells = [c for c in book.cells if c.cell_type == "code" and not c.metadata.get("tags")]
    for cell in book.cells:
        if "nbgrader" not in cell.metadata:
            nodes = filter(is_needed, ast.parse(cell.source).body)
            cell.source = "\n".join(map(ast.unparse, nodes))
    return book


class Student:
    def __init__(self, name, centers):
        book = read(name)
        self.cells = type_in(book, solutions(book)).cells
        self.code = [
            cell.source
            for cell in self.cells
            if cell.cell_type == "code" and not cell.metadata.get("tags")  # P, and the install
        ]
        self.names = {"P": centers}
        self.output = "\n".join(map(self.run, self.code))

    def run(self, source):
        """All that the cell shows, as text. A figure shows its alternative text."""
        shown = []

        def show(*things):
            shown.append(" ".join(map(str, map(describe, things))))

        def describe(thing):
            return repr(thing) if hasattr(thing, "savefig") else thing

        self.names.update(say=show, print=show, display=show)
        *statements, last = ast.parse(source).body
        is_shown = isinstance(last, ast.Expr)
        body = statements if is_shown else [*statements, last]
        exec(compile(ast.Module(body, []), "cell", "exec"), self.names)
        if is_shown:
            show(eval(compile(ast.Expression(last.value), "cell", "eval"), self.names))
        return "\n".join(shown)

    def tries(self):
        """Each "Try this", with the cells that it asks for, those that undo it, and its answer."""
        for n, cell in enumerate(self.cells):
            if not cell.source.startswith("**Try this"):
                continue
            above = [c.source for c in self.cells[:n] if c.cell_type == "code"]
            new, old = re.search("Put `([^`]+)` in place of `([^`]+)`", cell.source).groups()
            undo = [source for source in above if old in source][-1]
            assert undo.count(old) == 1, cell.source
            yield cell.source, undo.replace(old, new), undo, self.cells[n + 1].source

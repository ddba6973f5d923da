"""The examples in the docs run, and the committed notebooks are fit to read."""

import ast
import doctest
import inspect
import re
import shlex
from importlib import import_module

import nbformat
import pytest
from conftest import ROOT

import locmodel as lm
from locmodel.cli import main

PAGES = [ROOT / "README.md", ROOT / "data" / "README.md", *sorted(ROOT.glob("docs/*.md"))]
NOTEBOOKS = sorted([*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("notebooks/supplement/*.ipynb")])


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.S)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in "".join(blocks(page, "sh")).splitlines():
        if re.match("locmodel (solve|template)", line):
            assert main(shlex.split(line, comments=True)[1:]) == 0, line
    examples = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples).failed == 0


def markdown(path):
    if path.suffix == ".md":
        return path.read_text("utf-8")
    cells = nbformat.read(path, 4).cells
    said = [o.get("data", {}).get("text/markdown", "") for c in cells for o in c.get("outputs", ())]
    return "\n".join([cell.source for cell in cells if cell.cell_type == "markdown"] + said)


def links(page):
    """The file and the anchor of each link that stays within the project."""
    for target, anchor in re.findall(r"\]\((?!http|attachment)([^)#]*)#?([^)]*)\)", markdown(page)):
        yield (page.parent / target if target else page), anchor


def headings(path):
    return re.findall(r"^#+ (.*)", markdown(path), re.M)


def id_on_github(heading):
    return re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")


def id_in_jupyterlab(heading):
    return heading.replace(" ", "-")


each_page = pytest.mark.parametrize(
    "page",
    [*PAGES, *sorted(ROOT.glob("figures/**/README.md")), *NOTEBOOKS],
    ids=lambda page: page.relative_to(ROOT).as_posix(),
)


@each_page
def test_links_lead_to_a_file_and_a_heading(page):
    for path, anchor in links(page):
        assert path.exists(), path
        if anchor:
            id_of = id_on_github if path.suffix == ".md" else id_in_jupyterlab
            assert anchor in map(id_of, headings(path)), f"{path.name}#{anchor}"


@each_page
def test_jupyterlab_can_find_each_linked_heading_of_the_manual(page):
    """Its ids keep a heading's capitals, and GitHub's do not. So we give it GitHub's id too."""
    for path, anchor in links(page):
        if anchor and path.suffix == ".md":
            tag = f'<a id="{anchor}"></a>'
            marked = re.findall(rf"^{tag}\n\n#+ (.*)", markdown(path), re.M)
            advice = f"in {path.name}, put {tag} and a blank line above that heading"
            assert [id_on_github(heading) for heading in marked] == [anchor], advice


@pytest.mark.parametrize("name", lm.__all__)
def test_help_explains_each_parameter_and_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    public = getattr(lm, name)
    text = inspect.getdoc(public)
    if name not in ("Region", "Solution", "RegionError"):  # which users are given, and do not build
        explained = " ".join(re.findall(r"^([\w*, ]+)(?: :|$)", text, re.M))
        assert set(inspect.signature(public).parameters) <= set(re.findall(r"\w+", explained))
    assert inspect.isclass(public) or "\nReturns\n" in text
    examples = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert attempted > 1 and not failed


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_cell_imports_no_deeper_than_a_folder(path):
    folders = [f"locmodel.{init.parent.name}" for init in ROOT.glob("locmodel/*/__init__.py")]
    cells = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    for node in ast.walk(ast.parse(re.sub(r"(?m)^\s*[%!].*", "", "\n".join(cells)))):
        if isinstance(node, ast.Import):
            assert not [
                a.name for a in node.names if a.name.count(".") > 1 and "locmodel" in a.name
            ]
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("locmodel"):
            assert node.module in ("locmodel", *folders)
            for alias in node.names:
                found = getattr(import_module(node.module), alias.name)
                assert not inspect.ismodule(found) or found.__name__ in folders, alias.name


def test_the_reference_has_every_public_name():
    text = (ROOT / "docs" / "reference.md").read_text("utf-8")
    assert [name for name in lm.__all__ if f"`{name}" not in text] == []


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebooks_are_executed_and_clean(path):
    book = nbformat.read(path, 4)
    code = [cell for cell in book.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert not [
        o
        for cell in code
        for o in cell.outputs
        if o.output_type == "error" or o.get("name") == "stderr"
    ]
    assert set(book.metadata) == {"kernelspec", "language_info"}
    assert not re.search("site-packages|Not reusing| at 0x", path.read_text("utf-8"))

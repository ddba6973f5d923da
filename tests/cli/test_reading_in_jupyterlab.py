"""What a reader of the series meets in JupyterLab: its start, its links, and files left as they were."""

import shutil
from types import SimpleNamespace

import nbformat
import pytest
from conftest import ROOT
from jupyter_lab import NOTEBOOK, notebook_page, serve

from locmodel.cli.jupyterlab import prepare
from locmodel.cli.tidying import keep_any_python, tidy

FIRST = "notebooks/01_tokyo_data.ipynb"


def test_a_clone_opens_at_its_readme_and_its_notebooks_at_the_first():
    assert prepare(ROOT) == "README.md"
    assert prepare(ROOT / "notebooks") == "01_tokyo_data.ipynb"


def test_a_folder_without_our_readme_opens_at_the_first_notebook(tmp_path):
    assert prepare(tmp_path) == FIRST
    (tmp_path / "README.md").write_bytes("私のメモ".encode("cp932"))
    assert prepare(tmp_path) == FIRST


def metadata_saved_over(stored, kernel, folder):
    """What is saved when JupyterLab has run `stored` on `kernel`, in Python 3.14."""
    nbformat.write(stored, folder / "book.ipynb")
    metadata = {
        "kernelspec": {"display_name": "Python 3 (ipykernel)", "name": kernel},
        "language_info": {"name": "python", "version": "3.14.0"},
    }
    model = {"type": "notebook", "content": {"metadata": metadata}}
    keep_any_python(model, "/book.ipynb", SimpleNamespace(root_dir=folder))
    return metadata


def test_our_notebook_is_saved_without_the_readers_python(tmp_path):
    ours = tidy(nbformat.v4.new_notebook())
    assert metadata_saved_over(ours, "python3", tmp_path) == ours.metadata


def test_a_users_own_notebook_or_kernel_is_saved_as_jupyterlab_has_it(tmp_path):
    theirs = metadata_saved_over(nbformat.v4.new_notebook(), "python3", tmp_path)
    assert theirs["language_info"]["version"] == "3.14.0"

    moved = metadata_saved_over(tidy(nbformat.v4.new_notebook()), "their-kernel", tmp_path)
    assert moved["kernelspec"]["name"] == "their-kernel"


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """JupyterLab, on a copy of what a reader of a clone can open."""
    home = tmp_path_factory.mktemp("clone")
    shutil.copy(ROOT / "README.md", home)
    for folder in ("docs", "figures", "notebooks"):
        shutil.copytree(ROOT / folder, home / folder)
    with serve(home) as server:
        yield server


def open_file(page, server, name):
    page.goto(f"{server.address}/lab/tree/{name}?reset&token={server.token}")
    page.wait_for_function(f"window.jupyterapp && {NOTEBOOK}?.context?.isReady", polling=200)


@pytest.mark.browser
def test_the_series_opens_with_the_readme_as_a_page(clone):
    with notebook_page(clone) as user:
        user.page.goto(f"{clone.address}/?token={clone.token}")
        readme = user.page.locator(".jp-MarkdownViewer")
        user.expect(readme.get_by_role("heading", name="The series")).to_be_attached()

        readme.locator("ol a", has_text="Tokyo's data").click()
        user.page.wait_for_function(f"{NOTEBOOK}.context.path == '{FIRST}'", polling=200)


@pytest.mark.browser
@pytest.mark.parametrize("notebook", ["03_rmln", "09_heuristics_lab"])
def test_a_notebook_that_was_only_read_is_saved_unchanged(clone, notebook):
    name = f"notebooks/{notebook}.ipynb"
    copy = clone.home / name
    written = copy.stat().st_mtime_ns
    with notebook_page(clone) as user:
        open_file(user.page, clone, name)
        version = f"{NOTEBOOK}.model.getMetadata('language_info').version"
        user.page.wait_for_function(version, polling=200)
        user.page.evaluate(f"{NOTEBOOK}.content.scrollToItem({NOTEBOOK}.model.cells.length - 1)")
        user.page.evaluate(f"{NOTEBOOK}.context.save()")  # as the autosave does
    assert copy.stat().st_mtime_ns > written
    assert copy.read_text("utf-8") == (ROOT / name).read_text("utf-8")


def follow(user, words):
    """Click the link with these words. A notebook draws a cell only once it is in view."""
    user.page.evaluate(
        f"""words => {{
            const book = {NOTEBOOK}.content;
            const hasLink = cell => cell.model?.sharedModel.source.includes(`[${{words}}](`);
            return book.scrollToItem?.(book.widgets.findIndex(hasLink));
        }}""",
        words,
    )
    user.page.get_by_role("link", name=words, exact=True).click()


LINKS = {  # a link's words: the file that has it, and the heading that it leads to
    "saved results": ("README.md", "Saved results"),
    "The manual": ("notebooks/supplement/06_replication_appendix.ipynb", "The blind fit"),
    "Kuse, Kubo and Kan (1997)": ("notebooks/02_models.ipynb", "The price of land"),
    "ten nodes": ("notebooks/06_replication.ipynb", "Does the limit of ten nodes help?"),
}


@pytest.mark.browser
@pytest.mark.parametrize("words", LINKS)
def test_a_link_to_a_heading_lands_on_it(clone, words):
    name, heading = LINKS[words]
    with notebook_page(clone) as user:
        open_file(user.page, clone, name)
        follow(user, words)
        user.expect(user.page.locator("h2", has_text=heading)).to_be_in_viewport()

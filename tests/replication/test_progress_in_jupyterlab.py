"""What a reader sees in JupyterLab while a varied study searches, and afterwards."""

import nbformat
import pytest
from jupyter_lab import NOTEBOOK, SHOTS, notebook_page, serve

pytestmark = pytest.mark.browser
OUTPUTS = f"{NOTEBOOK}.model.toJSON().cells.flatMap(cell => cell.outputs ?? [])"
# The most lines of progress that the notebook has shown at one time.
WATCH = f"""
window.mostBars = 0;
setInterval(() => {{
    if (!window.jupyterapp || !{NOTEBOOK}?.model) return;
    const texts = {OUTPUTS}.map(output => String(output.text ?? output.data?.['text/plain']));
    mostBars = Math.max(mostBars, texts.join('\\n').match(/\\d%\\|/g)?.length ?? 0);
}}, 100);
"""


def test_one_bar_shows_and_goes_and_the_notebook_says_where_its_figures_are(tmp_path):
    with serve(tmp_path) as server, notebook_page(server) as user:
        path = tmp_path / "notebooks" / "04_cmp.ipynb"
        book = nbformat.read(path, 4)
        book.cells[1].source += "\nSTARTS, SEED = 100_000, 7"
        nbformat.write(book, path)
        user.page.add_init_script(WATCH)
        user.run("04_cmp")

        assert user.page.evaluate("mostBars") == 1
        outputs = user.page.evaluate(OUTPUTS)
        assert [output for output in outputs if output["output_type"] == "stream"] == []
        assert "%|" not in str([output["data"].get("text/plain") for output in outputs])

        searching = next(n for n, cell in enumerate(book.cells) if ".protocol(" in cell.source)
        user.page.evaluate(f"{NOTEBOOK}.content.scrollToItem({searching}, 'center')")
        cell = user.page.locator(".jp-CodeCell", has_text="study.protocol(")
        user.expect(cell).to_contain_text("runs/starts-100000-seed-7/figures")
        (shown,) = cell.locator(".jp-OutputArea-child").all()
        area = cell.locator(".jp-OutputArea")
        assert area.bounding_box()["height"] == pytest.approx(shown.bounding_box()["height"], abs=1)
        user.page.screenshot(path=SHOTS / "varied_study.png")
    assert (tmp_path / "runs/starts-100000-seed-7/figures/figure_03_costs.png").exists()
    assert not (tmp_path / "figures").exists()

import re
import shutil

import nbformat
import pytest
from conftest import ROOT

from locmodel.cli.pages import read_notebooks, write_pages

EQUATIONS = r"""# Equations

$$\underbrace{\sum_j x_j}_{\text{legs}} \le V^{0.75} \tag{12}$$

| Symbol | Means |
| --- | --- |
| $c_{ij}^k$ | a rate |

[On](supplement/00_next.ipynb), or [the manual](../docs/survey.md)"""


@pytest.fixture
def books(tmp_path):
    new = nbformat.v4
    said = new.new_output("display_data", {"text/markdown": r"It is $\binom{n}{p}$."})
    name = new.new_output("display_data", {"text/html": '<div class="tex2jax_ignore">$a$</div>'})
    folded = {"jupyter": {"source_hidden": True}}
    code = new.new_code_cell("say(text)", outputs=[said, name], metadata=folded)
    for stem, cells in {
        "01_first": [new.new_markdown_cell(EQUATIONS), code],
        "supplement/00_next": [new.new_markdown_cell("# Next\n\n[Back](../01_first.ipynb#top)")],
    }.items():
        (tmp_path / stem).parent.mkdir(exist_ok=True)
        nbformat.write(new.new_notebook(cells=cells), tmp_path / f"{stem}.ipynb")
    return tmp_path


def pages_of(folder):
    write_pages(read_notebooks(folder), folder / "html")
    return sorted(folder.glob("html/*.html"))


def test_pages_link_to_each_other_and_load_only_files_beside_them(books):
    pages = pages_of(books)
    assert [page.stem for page in pages] == ["00_next", "01_first", "index"]
    second, first, index = (page.read_text("utf-8") for page in pages)
    assert 'href="00_next.html">On</a>, or the manual' in first
    assert 'href="01_first.html#top">Back' in second
    contents = re.findall(r'(?:href="|<h2>)([\w ]+)', index)
    assert contents == ["01_first", "The supplement", "00_next"]
    assert first.count('<details class="folded">') == 1
    scripts = re.findall(r'<script[^>]* src="([^"?]+)', first)
    assert scripts and all((books / "html" / script).is_file() for script in scripts)


def test_an_index_with_no_supplement_has_no_heading_for_it(books):
    shutil.rmtree(books / "supplement")
    *_, index = pages_of(books)
    assert "supplement" not in index.read_text("utf-8")


@pytest.mark.browser
def test_every_equation_is_typeset_with_no_network(books):
    from playwright.sync_api import sync_playwright

    shutil.copytree(ROOT / "notebooks", books, dirs_exist_ok=True)
    *pages, _ = pages_of(books)
    failed, typeset = [], {}
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab = browser.new_page()
        tab.route(re.compile("^(?!file:)"), lambda route: route.abort())
        tab.on("requestfailed", lambda request: failed.append(request.url))
        for page in pages:
            tab.goto(page.as_uri())
            tab.evaluate("new Promise(done => MathJax.Hub.Queue(done))")
            assert not tab.locator(".MathJax_Error, .noError, .merror").count(), page.name
            assert not tab.locator('.MathJax [style*="color: red"]').count(), page.name
            prose = tab.locator(".jp-RenderedMarkdown").all_inner_texts()
            assert not re.search(r"\$|\\[a-z]{3}", "".join(prose)), page.name
            fonts = tab.evaluate(
                "[...document.fonts].filter(font => font.status == 'loaded').length"
            )
            assert fonts or not tab.locator(".MathJax .math").count(), page.name
            typeset[page.stem] = tab.locator(".MathJax .math").count()
    assert set(failed) <= {"about:blank"}  # MathJax asks for this on purpose, as a blank font
    assert typeset["01_first"] == 3 and typeset["09_lab_part_two"] > 3

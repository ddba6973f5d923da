"""Executed notebooks as linked pages that need no network."""

import re
import shutil
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import Any

from ..files.disk import write_file
from .runner import numbered_notebooks
from .tidying import tidy

STYLE = """<style>
body { max-width: 62rem; margin: auto !important; font-family: system-ui, sans-serif }
nav { padding: 1rem; display: flex; gap: 2rem; justify-content: center } nav a { color: #0072B2 }
li { margin: 0.4rem 0 }
.jp-RenderedMarkdown details { margin-bottom: 1em }
.folded > summary { margin-left: 1rem; color: #666; font-size: 0.8rem; cursor: pointer }
</style>"""

# nbconvert's page, less the scripts that it would fetch from the web, and with folded code folded.
# A figure stores its description as its plain text, which becomes the picture's alternative text.
TEMPLATE = """{% extends "index.html.j2" %}
{% block html_head_js_requirejs %}{% endblock %}
{% block jupyter_widgets %}{% endblock %}
{% block html_head_js_mermaidjs %}{% endblock %}
{% block html_head_js_mathjax %}
<script type="text/x-mathjax-config">
// This copy of MathJax has one font.
MathJax.Hub.Config({"HTML-CSS": {availableFonts: [], webFont: "STIX-Web", imageFont: null}});
</script>
{{ super() }}
{% endblock %}
{% block data_png scoped %}
{% set description = output.data.get("text/plain", "") | escape_html %}
{{ super() | replace("<img ", '<img alt="' ~ description ~ '" ') }}
{% endblock %}
{% block input_group %}
{% if cell.metadata.get("jupyter", {}).get("source_hidden") %}
<details class="folded"><summary>Code</summary>{{ super() }}</details>
{% else %}{{ super() }}{% endif %}
{% endblock %}"""
MATHJAX = "mathjax/MathJax.js?config=TeX-AMS-MML_HTMLorMML-full,Safe"
IN_SUPPLEMENT = "in_supplement"  # a key that we add to a notebook's metadata, for the index


def copy_mathjax(folder: Path) -> None:
    """MathJax travels with the pages, so that their equations need no network."""
    source = str(files("jupyter_server_mathjax") / "static")
    unused = shutil.ignore_patterns("localization", "mathmaps")  # translations and speech rules
    shutil.copytree(source, folder / "mathjax", ignore=unused, dirs_exist_ok=True)


def read_notebooks(folder: Path) -> dict[str, Any]:
    """The numbered notebooks by name, with a line of text in the place of each widget."""
    import nbformat

    books = {}
    for path in numbered_notebooks(folder):
        book = tidy(nbformat.read(path, 4))
        if path.parent != folder:
            book.metadata[IN_SUPPLEMENT] = True
        books[path.stem] = book
    return books


def _title(book: Any) -> str:
    return book.cells[0].source.splitlines()[0].lstrip("# ")


def _link(name: str, book: Any) -> str:
    return f'<a href="{name}.html">{escape(_title(book))}</a>'


def _relinked(html: str) -> str:
    """The pages lie side by side, and the project's other files do not travel with them."""
    to_notebook = r'href="(?:\.\./|supplement/)?(\d\d_\w+)\.ipynb'
    to_other_file = r'<a href="\.\./[^"]*">(.*?)</a>'
    html = re.sub(to_notebook, r'href="\1.html', html)
    return re.sub(to_other_file, r"\1", html)


def _framed(html: str, before: str, after: str) -> str:
    """The page in our style, with the links to its neighbours above it and below it."""
    nav = f'<nav>{before}<a href="index.html">Contents</a>{after}</nav>'
    html = html.replace("</head>", f"{STYLE}</head>", 1)
    html = html.replace("<main>", f"{nav}<main>", 1)
    return html.replace("</main>", f"</main>{nav}", 1)


def _index(books: dict[str, Any]) -> str:
    """The list of the series, and then of the supplement under its own heading."""
    series, supplement = "", ""
    for name, book in books.items():
        item = f"<li>{_link(name, book)}</li>"
        if book.metadata.get(IN_SUPPLEMENT):
            supplement += item
        else:
            series += item

    contents = f"<ul>{series}</ul>"
    if supplement:
        contents += f"<h2>The supplement</h2><ul>{supplement}</ul>"
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>locmodel</title>{STYLE}'
        "<h1>Public distribution centers for Tokyo</h1><p>A replication of Yurimoto and Katayama's "
        f"study, on real geography and reconstructed demand.</p>{contents}</html>\n"
    )


def write_pages(books: dict[str, Any], folder: Path) -> None:
    """A page for each notebook, with links to its neighbours, and an index."""
    from nbconvert import HTMLExporter

    exporter = HTMLExporter(raw_template=TEMPLATE, mathjax_url=MATHJAX)
    exporter.exclude_input_prompt = exporter.exclude_output_prompt = True
    copy_mathjax(folder)

    links = [_link(name, book) for name, book in books.items()]
    previous_links = ["", *links[:-1]]
    next_links = [*links[1:], ""]
    for n, (name, book) in enumerate(books.items()):
        html, _ = exporter.from_notebook_node(book, {"metadata": {"name": _title(book)}})
        page = _framed(_relinked(html), previous_links[n], next_links[n])
        write_file(folder / f"{name}.html", page)
    write_file(folder / "index.html", _index(books))

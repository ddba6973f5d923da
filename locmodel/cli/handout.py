"""`python -m locmodel.cli.handout`: the executed notebooks as linked pages, in html/."""

import re
import shutil
from html import escape
from importlib.resources import files
from pathlib import Path

from ..files.disk import write_file
from ..replication.study import project_folder

STYLE = """<style>
body { max-width: 62rem; margin: auto !important; font-family: system-ui, sans-serif }
nav { padding: 1rem; display: flex; gap: 2rem; justify-content: center } nav a { color: #0072B2 }
li { margin: 0.4rem 0 }
.jp-RenderedMarkdown details { margin-bottom: 1em }
.folded > summary { margin-left: 1rem; color: #666; font-size: 0.8rem; cursor: pointer }
</style>"""

# nbconvert's page, less the scripts that it would fetch from the web, and with folded code folded.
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
{% block input_group %}
{% if cell.metadata.get("jupyter", {}).get("source_hidden") %}
<details class="folded"><summary>Code</summary>{{ super() }}</details>
{% else %}{{ super() }}{% endif %}
{% endblock %}"""
MATHJAX = "mathjax/MathJax.js?config=TeX-AMS-MML_HTMLorMML-full,Safe"


def copy_mathjax(folder: Path) -> None:
    """MathJax travels with the pages, so that their equations need no network."""
    source = str(files("jupyter_server_mathjax") / "static")
    unused = shutil.ignore_patterns("localization", "mathmaps")  # translations and speech rules
    shutil.copytree(source, folder / "mathjax", ignore=unused, dirs_exist_ok=True)


def write_pages(notebooks: Path, folder: Path) -> list[Path]:
    import nbformat
    from nbconvert import HTMLExporter

    sources = sorted(notebooks.glob("[0-9][0-9]_*.ipynb"))
    books = [nbformat.read(source, 4) for source in sources]
    titles = [book.cells[0].source.splitlines()[0].lstrip("# ") for book in books]
    links = [
        f'<a href="{s.stem}.html">{escape(t)}</a>' for s, t in zip(sources, titles, strict=True)
    ]
    exporter = HTMLExporter(
        raw_template=TEMPLATE,
        mathjax_url=MATHJAX,
        exclude_input_prompt=True,
        exclude_output_prompt=True,
    )
    copy_mathjax(folder)
    for n, (source, book) in enumerate(zip(sources, books, strict=True)):
        html = exporter.from_notebook_node(book, {"metadata": {"name": titles[n]}})[0]
        html = re.sub(r'(href="\d\d_\w+)\.ipynb', r"\1.html", html)
        around = [
            *links[max(0, n - 1) : n],
            '<a href="index.html">Contents</a>',
            *links[n + 1 : n + 2],
        ]
        nav = f"<nav>{''.join(around)}</nav>"
        html = html.replace("</head>", f"{STYLE}</head>", 1).replace("<main>", f"{nav}<main>", 1)
        write_file(folder / f"{source.stem}.html", html.replace("</main>", f"</main>{nav}", 1))
    items = "".join(f"<li>{link}</li>" for link in links)
    write_file(
        folder / "index.html",
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>locmodel</title>{STYLE}'
        "<h1>Public distribution centers for Tokyo</h1><p>A replication of Yurimoto and Katayama's "
        f"study, on real geography and reconstructed demand.</p><ul>{items}</ul></html>\n",
    )
    return sorted(folder.glob("*.html"))


if __name__ == "__main__":
    root = project_folder()
    print(
        f"Wrote {len(write_pages(root / 'notebooks', root / 'html'))} pages. Open html/index.html."
    )

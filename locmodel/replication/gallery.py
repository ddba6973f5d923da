"""The pages that show a folder of results, with the captions of captions.toml."""

import re
import tomllib
from collections.abc import Sequence
from os.path import relpath
from pathlib import Path
from typing import Any

import pandas as pd

from ..files.disk import write_ours

CAPTIONS = tomllib.loads(Path(__file__).with_name("captions.toml").read_text("utf-8"))
PAPER_RESULTS, FURTHER_RESULTS = CAPTIONS["paper"], CAPTIONS["further"]
PAGES = {"paper": "figures/README.md", "further": "figures/supplement/README.md"}
REGION_NOTEBOOK = "14_your_study.ipynb"
VARIED_INTRODUCTION = """\
# The paper's figures, under other assumptions

**{changes}**

CMP is the model of least cost, and CO2MP that of least CO2. The faint curves are the unchanged study, and the black
dashed lines are the best plans known. The data is our reconstruction of Tokyo, and not the paper's survey."""


def escaped(text: str) -> str:
    """A user's text, on one line, in a form that Markdown shows letter for letter."""
    return re.sub(
        r"[\\`*_\[\]<>#|$&~]", lambda found: f"&#{ord(found[0])};", " ".join(text.split())
    )


def section(out: Path, name: str, entry: dict[str, Any], notebooks: Sequence[Path]) -> str:
    """One result on its page: its title, its picture or table, its caption and its links."""
    page = out / PAGES["further" if name in FURTHER_RESULTS else "paper"]
    csv = _csv(out, name)
    links = _links(page, csv, notebooks)
    sources = " · ".join(f"[{text}]({link})" for text, link in links.items())
    caption = entry["caption"].strip()
    if "title" not in entry:
        return f"- {caption} {sources}"

    parts = [f"### {entry['title']}"]
    if "PNG" in links:
        parts.append(f"![{entry['title']}]({links['PNG']})")
    parts.append(caption)
    if entry.get("columns"):
        parts.append(_markdown_table(csv, entry["columns"]))
    return "\n\n".join([*parts, sources])


def _links(page: Path, csv: Path, notebooks: Sequence[Path]) -> dict[str, str]:
    """The text and the address, from `page`, of each of a result's files and notebooks."""
    targets = {}
    for kind in "CSV", "PNG", "PDF":
        file = csv.with_suffix(f".{kind.lower()}")
        if file.exists():
            targets[kind] = file
    for book in notebooks:
        targets[f"notebook {book.name[:2]}"] = book
    return {text: Path(relpath(file, page.parent)).as_posix() for text, file in targets.items()}


def _csv(out: Path, name: str) -> Path:
    """A project that an earlier release copied keeps its further results among the paper's."""
    flat = out / "figures" / f"{name}.csv"
    return flat if flat.exists() else out / "figures" / "supplement" / flat.name


def _markdown_table(path: Path, headings: dict[str, str]) -> str:
    """Those columns of a CSV file that have a heading."""
    table = pd.read_csv(path, encoding="utf-8-sig", keep_default_na=False, na_values="")
    table = table.filter(list(headings)).rename(columns=headings)
    rows = [table.columns, ["---"] * table.shape[1], *table.map(_cell).values]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _cell(value: Any) -> str:
    if isinstance(value, str):  # a leading apostrophe only keeps a spreadsheet from running it
        return escaped(value.removeprefix("'"))
    if pd.isna(value):
        return ""
    return f"{value:,.2f}".removesuffix(".00") if abs(value) >= 1 else f"{value:.3g}"


def write_tokyo_page(out: Path, starts: int, seed: int) -> None:
    """Write the README.md of figures and of figures/supplement, for the results saved under `out`."""
    for group, page in PAGES.items():
        introduction = CAPTIONS["introduction"][group].format(starts=starts, seed=seed)
        entries = {name: entry | entry.get("tokyo", {}) for name, entry in CAPTIONS[group].items()}
        parts = [introduction.strip(), *_tokyo_sections(out, entries)]
        write_ours(out, out / page, "\n\n".join(parts) + "\n")


def write_varied_page(out: Path, changes: str) -> None:
    """Write figures/README.md for a run with other assumptions, in captions that hold for any."""
    introduction = VARIED_INTRODUCTION.format(changes=escaped(changes))
    parts = [introduction, *_tokyo_sections(out, PAPER_RESULTS)]
    write_ours(out, out / PAGES["paper"], "\n\n".join(parts) + "\n")


def _tokyo_sections(out: Path, entries: dict[str, Any]) -> list[str]:
    """A section for each of these results that has been saved, linked to the notebook that made it."""
    books = sorted([*out.glob("notebooks/*.ipynb"), *out.glob("notebooks/supplement/*.ipynb")])
    texts = {book: book.read_text("utf-8") for book in books if book.name != REGION_NOTEBOOK}
    sections = []
    for name, entry in entries.items():
        if _csv(out, name).exists():
            # In a notebook's JSON a quote is escaped, and a long call may go on to a new line.
            call = re.compile(rf'save\((\\n",\s*"\s*)?\\"{name}\\"')
            makers = [book for book, text in texts.items() if call.search(text)]
            sections.append(section(out, name, entry, makers))
    return sections

"""The pages that show a folder of results, with the captions of captions.toml."""

import re
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ..files.disk import write_file

CAPTIONS = tomllib.loads(Path(__file__).with_name("captions.toml").read_text("utf-8"))
PAPER_RESULTS, FURTHER_RESULTS = CAPTIONS["paper"], CAPTIONS["further"]
REGION_NOTEBOOK = "14_your_study.ipynb"


def escaped(text: str) -> str:
    """A user's text, on one line, in a form that Markdown shows letter for letter."""
    return re.sub(
        r"[\\`*_\[\]<>#|$&~]", lambda found: f"&#{ord(found[0])};", " ".join(text.split())
    )


def section(out: Path, name: str, entry: dict[str, str], notebooks: Sequence[Path]) -> str:
    """One result on the page: its title, its picture or table, its caption and its links."""
    files = [out / "figures" / f"{name}.{kind}" for kind in ("csv", "png", "pdf")]
    links = [f"[{file.suffix[1:].upper()}]({file.name})" for file in files if file.exists()]
    links += [f"[notebook {book.name[:2]}](../notebooks/{book.name})" for book in notebooks]
    parts = [f"### {entry['title']}", entry["caption"].strip(), " · ".join(links)]
    if files[1].exists():
        parts.insert(1, f"![{entry['title']}]({name}.png)")
    elif "columns" in entry:
        parts.insert(2, _markdown_table(files[0], entry["columns"]))
    return "\n\n".join(parts)


def _markdown_table(path: Path, columns: str) -> str:
    """The columns of a CSV file whose names match the pattern, with numbers to two decimals."""
    table = pd.read_csv(path, keep_default_na=False, na_values="").filter(regex=columns)

    def cell(value: Any) -> str:
        if isinstance(value, str):
            return escaped(value)
        if pd.isna(value):
            return ""
        return f"{value:,.2f}".removesuffix(".00") if abs(value) >= 1 else f"{value:.3g}"

    rows = [table.columns.str.replace("_", " "), ["---"] * table.shape[1], *table.map(cell).values]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def write_tokyo_page(out: Path, starts: int, seed: int) -> None:
    """Write figures/README.md for the results that the notebooks under `out` have saved."""
    books = [book for book in sorted(out.glob("notebooks/*.ipynb")) if book.name != REGION_NOTEBOOK]
    texts = {book: book.read_text("utf-8") for book in books}
    parts = [CAPTIONS["introduction"].format(starts=starts, seed=seed).strip()]
    groups = {"The paper's figures and tables": PAPER_RESULTS, "Further results": FURTHER_RESULTS}
    for heading, results in groups.items():
        parts.append(f"## {heading}")
        for name, entry in results.items():
            if (out / "figures" / f"{name}.csv").exists():
                # In a notebook's JSON a quote is escaped, and a long call may go on to a new line.
                call = re.compile(rf'save\((\\n",\s*"\s*)?\\"{name}\\"')
                makers = [book for book, text in texts.items() if call.search(text)]
                on_tokyo = entry | entry.get("tokyo", {})
                on_tokyo["caption"] += entry.get("remark", "")
                parts.append(section(out, name, on_tokyo, makers))
    write_file(out / "figures" / "README.md", "\n\n".join(parts) + "\n")

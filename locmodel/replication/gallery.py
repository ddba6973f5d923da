"""The pages that show a folder of results, with the captions of captions.toml."""

import re
import tomllib
from collections.abc import Sequence
from os.path import relpath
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


def section(out: Path, name: str, entry: dict[str, Any], notebooks: Sequence[Path]) -> str:
    """One result on its page: its title, its picture or table, its caption and its links."""
    folder = out / ("figures/supplement" if name in FURTHER_RESULTS else "figures")
    files = [folder / f"{name}.{kind}" for kind in ("csv", "png", "pdf")]
    links = [f"[{file.suffix[1:].upper()}]({file.name})" for file in files if file.exists()]
    for book in notebooks:
        links.append(f"[notebook {book.name[:2]}]({Path(relpath(book, folder)).as_posix()})")
    title, caption, sources = entry.get("title"), entry["caption"].strip(), " · ".join(links)
    if files[1].exists():
        return f"### {title}\n\n![{title}]({name}.png)\n\n{caption}\n\n{sources}"
    if name in FURTHER_RESULTS:
        return f"- {caption} {sources}"
    table = _markdown_table(files[0], entry) if "columns" in entry else ""
    return "\n\n".join(filter(None, [f"### {title}", caption, table, sources]))


def _markdown_table(path: Path, entry: dict[str, Any]) -> str:
    """The entry's columns of a CSV file, under its headings, with numbers to two decimals."""
    table = pd.read_csv(path, encoding="utf-8-sig", keep_default_na=False, na_values="")
    if "side_by_side" in entry:
        groups = table.groupby(entry["side_by_side"])
        table = pd.concat(
            [rows.reset_index().add_prefix(f"{key}_") for key, rows in groups], axis=1
        )
    table = table[list(entry["columns"])]

    def cell(value: Any) -> str:
        if isinstance(value, str):
            return escaped(
                value.removeprefix("'")
            )  # which only keeps a spreadsheet from running it
        if pd.isna(value):
            return ""
        return f"{value:,.2f}".removesuffix(".00") if abs(value) >= 1 else f"{value:.3g}"

    rows = [entry["columns"].values(), ["---"] * table.shape[1], *table.map(cell).values]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def write_tokyo_page(out: Path, starts: int, seed: int) -> None:
    """Write the README.md of figures and of figures/supplement, for the results saved under `out`."""
    books = sorted([*out.glob("notebooks/*.ipynb"), *out.glob("notebooks/supplement/*.ipynb")])
    texts = {book: book.read_text("utf-8") for book in books if book.name != REGION_NOTEBOOK}
    for group, folder in ("paper", out / "figures"), ("further", out / "figures" / "supplement"):
        parts = [CAPTIONS["introduction"][group].format(starts=starts, seed=seed).strip()]
        for name, entry in CAPTIONS[group].items():
            if (folder / f"{name}.csv").exists():
                # In a notebook's JSON a quote is escaped, and a long call may go on to a new line.
                call = re.compile(rf'save\((\\n",\s*"\s*)?\\"{name}\\"')
                makers = [book for book, text in texts.items() if call.search(text)]
                parts.append(section(out, name, entry | entry.get("tokyo", {}), makers))
        write_file(folder / "README.md", "\n\n".join(parts) + "\n")

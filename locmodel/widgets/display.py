"""Small pieces that the notebooks and widgets share."""

import inspect
import re
from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets as w
import pandas as pd
from IPython.display import Code, Markdown, display

from ..solution import as_text

# Colours of the theme, so that a message can be read in a dark one too.
ERROR = "var(--jp-error-color1, #B00020)"
ADVICE = "var(--jp-brand-color1, #1565C0)"
HOW_TO_SHOW = (
    "If you see this line in place of the widget after a reload, choose Trust Notebook in View > "
    "Activate Command Palette. After a restart, run this notebook from its top."
)


class Output(w.VBox):
    """A widget that is a cell's output. Where JupyterLab will not show it, its text says what to do."""

    def _repr_mimebundle_(self, **options: Any) -> Any:
        return super()._repr_mimebundle_(**options) | {"text/plain": HOW_TO_SHOW}


class Shown:
    """A table for a notebook or a widget: no index, nothing cut short, and every cell as text."""

    def __init__(self, table: pd.DataFrame, **formats: str) -> None:
        self.table = table.copy()
        for column, form in formats.items():
            template = "{:" + form + "}"
            self.table[column] = table[column].map(template.format, na_action="ignore")

    def __repr__(self) -> str:
        return self.table.to_string(index=False, na_rep="")

    def _repr_html_(self) -> str:
        html = self.table.to_html(index=False, border=0, na_rep="")
        return as_text(re.sub(r"<(td|th)\b", r'<\1 style="text-align:left"', html))


def say(text: str) -> None:
    """Show Markdown, so that a notebook's prose can quote the numbers it has just computed."""
    display(Markdown(inspect.cleandoc(text)))


def literal(text: str) -> str:
    """A user's text, made safe to put inside `say`."""
    return re.sub(r"[^\w ,.]|_", lambda found: f"<span>&#{ord(found[0])};</span>", text)


def source(*functions: Callable[..., Any]) -> Any:
    return Code("\n\n".join(map(inspect.getsource, functions)), language="python")


def message(text: str, colour: str = ERROR) -> str:
    return as_text(f'<div style="color:{colour};line-height:1.4">{escape(text)}</div>')


def table_html(table: pd.DataFrame) -> str:
    html = Shown(table)._repr_html_()
    return f'<div class="jp-RenderedHTMLCommon" style="line-height:1.3">{html}</div>'

"""What all figures share: the page and the colours."""

import io
import re
import textwrap
import unicodedata
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from ..checks import one_of
from ..region import Region
from .alt_text import describe
from .fonts import as_written

# Okabe and Ito's colours for lines, and mostly Paul Tol's light ones for areas: both colour-blind safe.
# Each has one meaning: "cost" is CMP's plans, "co2" is CO2MP's, and "accent" is the paper's numbers.
COLOURS = {
    "cost": "#0072B2", "co2": "#009E73", "transport": "#56B4E9", "delivery": "#E69F00",
    "operating": "#CC79A7", "accent": "#D55E00", "demand": "#5D3A9B", "ink": "#222222",
    "faint": "#8A8A8A",
}  # fmt: skip
AREAS = ["#77AADD", "#EE8866", "#EEDD88", "#44BB99", "#FFAABB", "#99DDFF", "#C2A5CF", "#AAAA00"]
# Twenty territories cannot all differ for a colour-blind reader, so white lines also part them.
TERRITORIES = [
    *AREAS, "#B5B5B5", "#AA7744", "#7766CC", "#CC4466", "#338844", "#FFAA11",
    "#117799", "#DD66DD", "#C8F7C5", "#777722", "#667788", "#FFE5D0",
]  # fmt: skip


# In inches. The paper's figures are no wider, so that they stay legible on a page of text.
PRINT_WIDTH = 7


class Page(Figure):
    """A figure that shows itself in a notebook. It needs no pyplot, so any thread may draw one."""

    caveat = ""  # the footer that `page` was given

    def render(self, kind: str = "png", dpi: int = 200) -> bytes:
        """The file's bytes, with no date in them: the same figure gives the same file."""
        buffer = io.BytesIO()
        if one_of("kind", kind, ("png", "pdf")) == "pdf":
            with matplotlib.rc_context({"pdf.fonttype": 42}):  # journals refuse Type 3 fonts
                self.savefig(buffer, format="pdf", metadata={"CreationDate": None})
        else:
            self.set_dpi(dpi)
            pixels, size = FigureCanvasAgg(self).print_to_buffer()
            picture = Image.frombytes("RGBA", size, pixels).convert("RGB")
            picture.quantize(256, Image.Quantize.MAXCOVERAGE).save(buffer, "png", dpi=(dpi, dpi))
        return buffer.getvalue()

    def __repr__(self) -> str:
        """A notebook stores this beside the picture, and the pages use it as alternative text."""
        return describe(self)

    def _repr_png_(self) -> bytes:
        return self.render("png", 100)


def footer(*regions: Region) -> str:
    """The text for the foot of a figure: which regions it shows, and their caveats, each once."""
    names = "; ".join(dict.fromkeys(region.name for region in regions if region.name))
    sentences = [part for region in regions for part in re.split(r"(?<=\.) ", region.caveat)]
    return " ".join([f"{names}." if names else "", *dict.fromkeys(sentences)]).strip()


def page(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (7, 4.2), caveat: str = ""
) -> tuple[Page, Any]:
    """A new figure and its axes, with the caveat at its foot."""
    figure = Page(figsize=size, facecolor="white")
    figure.set_layout_engine("constrained", w_pad=0.08, h_pad=0.06)
    axes = figure.subplots(rows, columns)
    for ax in figure.axes:
        ax.spines[["top", "right"]].set_visible(False)
        ax.set_axisbelow(True)
    if caveat:
        figure.caveat = caveat
        _write_footer(figure, caveat, "#555555")
    return figure, axes


def name_changes(figure: Page, changes: Sequence[str]) -> Page:
    """Begin the figure's footer with these changes from the usual settings, and return the figure."""
    if changes:
        _write_footer(figure, f"{changes_sentence(changes)}\n{figure.caveat}", COLOURS["ink"])
    return figure


def changes_sentence(changes: Sequence[str]) -> str:
    return f"Changed: {'; '.join(changes)}."


def _write_footer(figure: Page, text: str, colour: str) -> None:
    is_wide = "W" in map(unicodedata.east_asian_width, text)  # as Japanese letters are
    letters_an_inch = 9 if is_wide else 17
    letters = int(figure.get_figwidth() * letters_an_inch)
    lines = [textwrap.fill(line, letters) for line in text.splitlines()]
    as_written(figure.supxlabel("\n".join(lines), x=0.01, ha="left", size=7.5, color=colour))


def on(ax: Any, size: tuple[float, float] = (7, 4.2), caveat: str = "") -> tuple[Any, Any]:
    """The caller's axes and their figure, or else new ones."""
    return page(size=size, caveat=caveat) if ax is None else (ax.figure, ax)

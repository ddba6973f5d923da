"""Alternative text for a figure, read off the figure itself so that it cannot go out of date."""

from typing import Any

import numpy as np


def describe(figure: Any) -> str:
    """The text given to `figure.set_label`, or else what each of the figure's panels shows."""
    if figure.get_label():
        return figure.get_label()
    panels = [_panel(ax) for ax in figure.axes if ax.has_data() or ax.texts]
    return " ".join(" ".join([figure.get_suptitle(), *panels]).split()) or "An empty figure."


def _panel(ax: Any) -> str:
    """Its kind and title, the course of each curve, its key, and the words written on it."""
    curves = _curves(ax)
    named = [line for line in curves if not line.get_label().startswith("_")]
    described = curves if len(curves) == 1 else named
    sentences = [_kind(ax), ax.get_title() or ax.get_title("left"), *map(_course, described)]

    ticks = [*ax.get_xticklabels(), *ax.get_yticklabels()] if ax.axison else []
    curve_names = {line.get_label() for line in named}
    lists = {
        "Categories": [t.get_text() for t in ticks if t.get_text()[:1].isalpha()],
        "Key": [name for name in ax.get_legend_handles_labels()[1] if name not in curve_names],
        "Labels": [text.get_text() for text in ax.texts if text.get_text()],
    }
    sentences += [f"{heading}: {', '.join(words)}" for heading, words in lists.items() if words]
    return " ".join(f"{sentence.rstrip('.')}." for sentence in sentences if sentence)


def _kind(ax: Any) -> str:
    if not ax.axison:
        return "Map" if ax.get_aspect() == 1 else "Diagram"
    quantities = " against ".join(filter(None, [ax.get_ylabel(), ax.get_xlabel()]))
    return f"Chart of {quantities}" if quantities else "Chart"


def _curves(ax: Any) -> list[Any]:
    """A chart's lines that join more than two points."""
    if not ax.axison:
        return []
    joined = [line for line in ax.lines if line.get_linestyle() != "None"]
    return [line for line in joined if len(line.get_xydata()) > 2]


def _course(line: Any) -> str:
    """Where a curve begins and ends, and its lowest point if that lies between."""
    points = line.get_xydata()[np.isfinite(line.get_xydata()).all(axis=1)]
    name = "The curve" if line.get_label().startswith("_") else line.get_label()
    if not len(points):
        return ""
    first, last, lowest = points[0], points[-1], points[points[:, 1].argmin()]
    dip = f", and is lowest, {_point(lowest)}" if lowest[1] < min(first[1], last[1]) else ""
    return f"{name} goes from {_point(first)} to {_point(last)}{dip}"


def _point(point: Any) -> str:
    x, y = (f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}" for value in point)
    return f"{y} at {x}"

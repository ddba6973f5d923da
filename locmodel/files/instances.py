"""The field's benchmark files, each told by the number of values in its first lines."""

import os
from os import PathLike
from pathlib import Path

import numpy as np

from ..checks import Floats, frozen, warn, whole
from ..problem import Problem
from ..region import straight_km
from .sheet import RegionError

Lines = list[list[str]]  # the words of each line that is not blank


def read_instance(
    path: str | PathLike[str], number: int | None = None, round_down: bool | None = None
) -> tuple[Problem, int | None]:
    """Read OR-Library's pmed, pmedcap and cap files, SJC's, or TSPLIB's EUC_2D, as published.

    Parameters
    ----------
    path : str or path
        The file. A cap file is read as an uncapacitated fixed-charge problem.
    number : int, optional
        Which problem of a file that holds many, as pmedcap1.txt does, counted from 1.
    round_down : bool, optional
        Whether distances between coordinates are rounded down. By default they are, as the
        published optima assume, but not for SJC's layout unless the file is named pmedcap.

    Returns
    -------
    problem : Problem
        In the file's own unit. Positions count from 0, so the file's node 1 is site 0.
    centers : int or None
        The number of centers, if the file gives one.

    Examples
    --------
    >>> import locmodel as lm, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "graph.txt")
    ...     _ = path.write_text("4 3 1\\n1 2 7\\n2 3 4\\n2 4 6\\n")
    ...     problem, centers = lm.read_instance(path)
    >>> lm.solve(problem, centers).value
    17.0
    """
    path = Path(os.path.expanduser(path))
    text = path.read_text("utf-8-sig", errors="replace")
    lines = _one_problem(path, [line.split() for line in text.splitlines() if line.strip()], number)
    widths = [len(line) for line in lines[:2]]
    down = round_down is not False
    try:
        if "NODE_COORD_SECTION" in text and "EUC_2D" in text:
            return _tsplib(lines, down), None
        if widths == [3, 3]:
            return _pmed(lines)
        if widths == [2, 3]:
            return _pmedcap(lines, down)
        if widths == [2, 4]:
            return _sjc(lines, "pmedcap" in path.name if round_down is None else round_down)
        if widths == [2, 2]:
            return _cap(lines, path), None
    except (ValueError, StopIteration) as error:
        raise RegionError(f"{path}: {error}. Is the file complete?") from None
    raise RegionError(f"{path} is not a pmed, pmedcap, cap or SJC file, nor TSPLIB's EUC_2D.")


def _tsplib(lines: Lines, round_down: bool) -> Problem:
    """A header with its DIMENSION, and then each point's number, x and y."""
    start = next(at for at, line in enumerate(lines) if "NODE_COORD_SECTION" in line[0])
    dimension = next(line[-1] for line in lines if "DIMENSION" in line[0])
    count = dimension.split(":")[-1]
    rows = _rows([line for line in lines[start:] if len(line) == 3], count, 3)
    distance = _euclidean(rows[:, 1:], round_down)
    return Problem(distance, distance=distance)


def _pmed(lines: Lines) -> tuple[Problem, int]:
    """The numbers of nodes, edges and centers, and then each edge's ends and length."""
    nodes, edges, centers = lines[0]
    distance = _shortest_paths(int(nodes), _rows(lines[1:], edges, 3))
    return Problem(distance, distance=distance), int(centers)


def _pmedcap(lines: Lines, round_down: bool) -> tuple[Problem, int]:
    """Its number and its optimum; its points, centers and capacity; each point's id, x, y and demand."""
    count, centers, capacity = lines[1]
    rows = _rows(lines[2:], count, 4)
    serve = _euclidean(rows[:, 1:3], round_down)
    return Problem(serve, volume=rows[:, 3], capacity=float(capacity)), int(centers)


def _sjc(lines: Lines, round_down: bool) -> tuple[Problem, int]:
    """The numbers of points and centers, and then each point's x, y, capacity and demand."""
    count, centers = lines[0]
    rows = _rows(lines[1:], count, 4)
    serve = _euclidean(rows[:, :2], round_down)
    return Problem(serve, volume=rows[:, 3], capacity=rows[:, 2]), int(centers)


def _cap(lines: Lines, path: Path) -> Problem:
    """The numbers of sites and zones; each site's capacity and cost; each zone's demand and costs."""
    site_count, zone_count = lines[0]
    first_zone = 1 + int(site_count)
    sites = _rows(lines[1:first_zone], site_count, 2)
    zones = _rows(lines[first_zone:], zone_count, 1 + len(sites))
    capacity, demand = sites[:, 0], zones[:, 0]
    if capacity.min() < demand.sum():
        warn(f"{path}: the capacities are ignored, so its published optimum may differ")
    return Problem(zones[:, 1:], operating=sites[:, 1], exponent=0)


def _one_problem(path: Path, lines: Lines, number: int | None) -> Lines:
    """The lines of the chosen problem. A file of many begins with their count."""
    starts = [0]
    if [len(line) for line in lines[:3]] == [1, 2, 3]:
        starts = [at - 1 for at, line in enumerate(lines) if len(line) == 3]
    if number is None and len(starts) > 1:
        warn(f"{path} holds {len(starts)} problems, and the first is read. Choose one with number=")
    chosen = whole("number", 1 if number is None else number, 1, len(starts)) - 1
    ends = [*starts[1:], len(lines)]
    return lines[starts[chosen] : ends[chosen]]


def _rows(lines: Lines, count: str, width: int) -> Floats:
    """The lines' numbers as `count` rows. Some cap files have the word in place of a capacity."""
    values = [float(word.replace("capacity", "inf")) for line in lines for word in line]
    if len(values) != int(count) * width:
        raise ValueError(f"expected {count} rows of {width} numbers, got {len(values)} numbers")
    return np.reshape(values, (-1, width))


def _euclidean(points: Floats, round_down: bool) -> Floats:
    distance = straight_km(points, points, spherical=False)
    return frozen(np.floor(distance + 1e-9) if round_down else distance)


def _shortest_paths(nodes: int, edges: Floats) -> Floats:
    """Between all nodes. Each edge is a row of its two ends, counted from 1, and its length."""
    from scipy.sparse import csgraph

    if not 1 <= edges[:, :2].min() <= edges[:, :2].max() <= nodes:
        raise ValueError(f"an edge names a node outside 1 to {nodes}")
    lengths = np.full((nodes, nodes), np.inf)
    for (a, b), length in zip(edges[:, :2].astype(int) - 1, edges[:, 2], strict=True):
        lengths[a, b] = lengths[b, a] = length  # the published optima take the last of a repeat
    paths = csgraph.shortest_path(csgraph.csgraph_from_dense(lengths, null_value=np.inf))
    if np.isinf(paths).any():
        raise ValueError(f"no path leads from node 1 to node {paths[0].argmax() + 1}")
    return frozen(paths)

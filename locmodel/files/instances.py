"""The field's benchmark files, each told by the number of values in its first lines."""

from os import PathLike
from pathlib import Path

import numpy as np

from ..checks import Floats, frozen, warn, whole
from ..problem import Problem
from ..region import straight_km
from .sheet import RegionError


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
    path = Path(path).expanduser()
    text = path.read_text("utf-8-sig", errors="replace")
    lines = _one_problem(path, [line.split() for line in text.splitlines() if line.strip()], number)
    widths, down = [len(line) for line in lines[:2]], round_down is not False
    try:
        if "NODE_COORD_SECTION" in text and "EUC_2D" in text:
            start = next(at for at, line in enumerate(lines) if "NODE_COORD_SECTION" in line[0])
            size = next(line[-1] for line in lines if "DIMENSION" in line[0]).split(":")[-1]
            points = _rows([line for line in lines[start:] if len(line) == 3], size, 3)[:, 1:]
            distance = _euclidean(points, down)
            return Problem(distance, distance=distance), None
        if widths == [3, 3]:  # pmed: nodes, edges and centers; then the edges
            nodes, edges, centers = lines[0]
            distance = _shortest_paths(int(nodes), _rows(lines[1:], edges, 3))
            return Problem(distance, distance=distance), int(centers)
        if widths == [2, 3]:  # pmedcap: a number and the optimum; the sizes; id, x, y and demand
            size, centers, capacity = lines[1]
            rows = _rows(lines[2:], size, 4)
            serve = _euclidean(rows[:, 1:3], down)
            return Problem(serve, volume=rows[:, 3], capacity=float(capacity)), int(centers)
        if widths == [2, 4]:  # SJC: points and centers; then x, y, capacity and demand
            rows = _rows(lines[1:], lines[0][0], 4)
            serve = _euclidean(rows[:, :2], round_down or (down and "pmedcap" in path.name))
            return Problem(serve, volume=rows[:, 3], capacity=rows[:, 2]), int(lines[0][1])
        if widths == [2, 2]:  # cap: each site's capacity and cost; each zone's demand and costs
            count = int(lines[0][0])
            sites = _rows(lines[1 : count + 1], lines[0][0], 2)
            zones = _rows(lines[count + 1 :], lines[0][1], count + 1)
            if sites[:, 0].min() < zones[:, 0].sum():
                warn(f"{path}: the capacities are ignored, so its published optimum may differ")
            return Problem(zones[:, 1:], operating=sites[:, 1], exponent=0), None
    except (ValueError, StopIteration) as error:
        raise RegionError(f"{path}: {error}. Is the file complete?") from None
    raise RegionError(f"{path} is not a pmed, pmedcap, cap or SJC file, nor TSPLIB's EUC_2D.")


def _one_problem(path: Path, lines: list[list[str]], number: int | None) -> list[list[str]]:
    """The lines of the chosen problem. A file of many begins with their count."""
    starts = [0]
    if [len(line) for line in lines[:3]] == [1, 2, 3]:
        starts = [at - 1 for at, line in enumerate(lines) if len(line) == 3]
    if number is None and len(starts) > 1:
        warn(f"{path} holds {len(starts)} problems, and the first is read. Choose one with number=")
    number = whole("number", 1 if number is None else number, 1, len(starts))
    return lines[starts[number - 1] : [*starts, len(lines)][number]]


def _rows(lines: list[list[str]], count: str, width: int) -> Floats:
    """The lines' numbers as `count` rows. Some cap files have the word in place of a capacity."""
    values = [float(word.replace("capacity", "inf")) for line in lines for word in line]
    if len(values) != int(count) * width:
        raise ValueError(f"expected {count} rows of {width} numbers, got {len(values)} numbers")
    return np.reshape(values, (-1, width))


def _euclidean(points: Floats, round_down: bool) -> Floats:
    distance = straight_km(points, points, spherical=False)
    return frozen(np.floor(distance + 1e-9) if round_down else distance)


def _shortest_paths(nodes: int, edges: Floats) -> Floats:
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

"""Readers for the public instances: OR-Library, TSPLIB and the capacitated p-medians."""

from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

from locmodel.problem import Problem


def read_instance(path: Path) -> Problem:
    text = path.read_text()
    if path.suffix == ".tsp":
        words = text.split("NODE_COORD_SECTION")[1].replace("EOF", "").split()
        points = np.array(words, float).reshape(-1, 3)[:, 1:]
        return Problem(np.floor(cdist(points, points)))
    numbers = np.array(text.replace("capacity", "0").split(), float)
    if path.name.startswith("pmed"):
        lengths = np.zeros((int(numbers[0]),) * 2)
        for a, b, length in numbers[3:].reshape(-1, 3).astype(int):  # the last of a repeat counts
            lengths[a - 1, b - 1] = lengths[b - 1, a - 1] = length
        return Problem(shortest_path(lengths))
    sites = int(numbers[0])
    serve = numbers[2 + 2 * sites :].reshape(-1, sites + 1)[:, 1:]
    return Problem(serve, operating=numbers[3 : 2 + 2 * sites : 2], exponent=0)


def read_capacitated(path: Path, round_down: bool) -> Problem:
    """A point's cost is its distance to its center, whatever its demand."""
    rows = np.array(path.read_text().split()[2:], float).reshape(-1, 4)
    points, capacity, demand = rows[:, :2], rows[:, 2], rows[:, 3]
    distance = cdist(points, points)
    return Problem(np.floor(distance) if round_down else distance, volume=demand, capacity=capacity)

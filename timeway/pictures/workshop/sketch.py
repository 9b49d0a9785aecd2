"""Where to draw sites of which only the distances are known."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

_TURNS = 12
_MOST_COLUMNS = 10
_JUDGES = 100  # the sites by which a grid is judged


def on_a_grid(distances: ArrayLike) -> Sequence[tuple[int, int]]:
    """A column and a row of its own for each site, in the grid whose distances are most like the given ones."""
    table = np.asarray(distances, dtype=float)
    table = (table + table.T) / (table.max() or 1)
    np.fill_diagonal(table, 0)
    count = len(table)
    if count < 3:
        return [(column, 0) for column in range(count)]
    spots, side = _scaled(table), math.ceil(math.sqrt(count))
    grids = (
        _snapped(spots * np.exp(1j * math.pi * turn / _TURNS), rows)
        for rows in range(min(side, math.ceil(count / _MOST_COLUMNS)), side + 1)
        for turn in range(_TURNS)
    )
    best = max(grids, key=lambda grid: _likeness(grid, table))
    best = np.where(2 * best[0] > best.max(axis=0), best.max(axis=0) - best, best)  # the first site at the top left
    return [(column, row) for column, row in best.tolist()]


def _scaled(table: NDArray[np.float64]) -> NDArray[np.complex128]:
    """Points in the plane, by classical multidimensional scaling."""
    squares = table**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    return np.asarray(vectors[:, -2:] * np.sqrt(np.maximum(values[-2:], 0)) @ np.array([1j, 1]))


def _snapped(spots: NDArray[np.complex128], rows: int) -> NDArray[np.int64]:
    grid, order = np.zeros((len(spots), 2), dtype=np.int64), np.argsort(spots.real, kind="stable")
    for column, start in enumerate(range(0, len(spots), rows)):
        sites = order[start : start + rows]
        grid[sites, 0] = column
        grid[sites[np.argsort(spots.imag[sites], kind="stable")], 1] = np.arange(len(sites))
    return grid


def _likeness(grid: NDArray[np.int64], table: NDArray[np.float64]) -> float:
    every = -(-len(grid) // _JUDGES)
    drawn, given = np.abs(grid[::every, None] - grid[None, ::every]).sum(axis=2), table[::every, ::every]
    return round(float((drawn * given).sum() / np.linalg.norm(drawn)), 9)

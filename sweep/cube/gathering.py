"""Reads scattered points of a cube, each from the corners of its cell of the grid.

A cell can straddle several blocks. So each point is first listed under every block that holds one of its corners.
Each block is then read once, and adds its corners' share to the points that are listed under it.
"""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .cube import Cube

_CORNERS_AT_ONCE = 1 << 17


class Cells(NamedTuple):
    """Along one dimension, for each point: the grid positions on its two sides, and the weight of the second."""

    below: Array
    above: Array
    weight: Array

    def take(self, points: Array) -> "Cells":
        return Cells(*(each[points] for each in self))

    @property
    def nearest(self) -> Array:
        return np.where(self.weight < 0.5, self.below, self.above)


def _points_by_block(cube: Cube, cells: Sequence[Cells], count: int) -> Iterator[tuple[int, Array]]:
    points, blocks = np.arange(count), np.zeros(count, np.int64)
    for (below, above, _), chunk, length in zip(cells, cube.blocks.chunks, cube.blocks.grid, strict=True):
        first, second = (below // chunk)[points], (above // chunk)[points]
        straddles = first != second
        blocks = np.concatenate([blocks * length + first, (blocks * length + second)[straddles]])
        points = np.concatenate([points, points[straddles]])
    order = np.argsort(blocks, kind="stable")
    numbers, starts = np.unique(blocks[order], return_index=True)
    return zip(numbers.tolist(), np.split(points[order], starts[1:]), strict=False)


def _corners(cube: Cube, block: int, cells: Sequence[Cells], count: int) -> tuple[Array, Array]:
    """The places in the block of these points' corners, and their weights. Each has a column for each point.

    A corner that lies in another block repeats its neighbour, with no weight.
    """
    places, weights = np.zeros((1, count), np.int32), np.ones((1, count))
    for (below, above, weight), chunk, at in zip(cells, cube.blocks.chunks, cube.blocks.place(block), strict=True):
        has_below, has_above = below // chunk == at, (above // chunk == at) & (above != below)
        first = (np.where(has_below, below, above) - at * chunk).astype(np.int32)
        first_weight, has_both = np.where(has_below, 1 - weight, weight), has_below & has_above
        places = places * np.int32(chunk)
        if has_both.any():
            second = np.where(has_both, above - at * chunk, first).astype(np.int32)
            places = np.concatenate([places + first, places + second])
            weights = np.concatenate([weights * first_weight, weights * np.where(has_both, weight, 0.0)])
        else:
            places, weights = places + first, weights * first_weight
    return places, weights


def _weighted_sum(values: Array, weights: Array) -> Array:
    total = np.einsum("ij,ij->j", values, weights)
    if np.isnan(total).any():  # an infinite value with no weight adds nothing
        total = np.einsum("ij,ij->j", np.where(weights > 0, values, 0), weights)
    return total


def _shares(cube: Cube, cells: Sequence[Cells], block: int, points: Array) -> list[tuple[Array, list[Array]]]:
    """What one block adds to its points, a bounded number of them at a time. There is an array for each layer."""
    layers = [cube.decoded(layer, block).ravel() for layer in range(len(cube.layers))]
    step = max(_CORNERS_AT_ONCE >> sum(bool((each.below != each.above)[points].any()) for each in cells), 1)
    found = []
    for some in np.split(points, range(step, len(points), step)):
        own = [each.take(some) for each in cells]
        places, weights = _corners(cube, block, own, len(some))
        shares = []
        for layer, stored in zip(cube.layers, layers, strict=True):
            values = stored.take(places)
            if layer.variable == "mode":
                shares.append(np.stack([values.min(axis=0), values.max(axis=0), _nearest(cube, block, own, stored)]))
            elif layer.variable == "flags":
                shares.append(np.bitwise_or.reduce(values, axis=0))
            else:
                shares.append(_weighted_sum(values, weights))
        found.append((some, shares))
    return found


def _nearest(cube: Cube, block: int, cells: Sequence[Cells], stored: Array) -> Array:
    """The value at each point's nearest corner, or 0 if that lies in another block."""
    place, is_here = np.zeros(1, np.int64), np.ones(1, bool)
    for each, chunk, at in zip(cells, cube.blocks.chunks, cube.blocks.place(block), strict=True):
        position = each.nearest
        place, is_here = place * chunk + position % chunk, is_here & (position // chunk == at)
    return np.where(is_here, stored[place], 0)


@np.errstate(invalid="ignore")
def gather(cube: Cube, cells: Sequence[Cells], count: int) -> dict[str, Array]:
    """Every stored variable at the points, and `mode_change` where their corners differ in mode.

    Numbers are linear between the corners. The mode is that of the nearest, and a flag is raised if any raises it.
    """
    totals = [np.zeros(count, np.float64 if layer.dtype.kind == "f" else layer.dtype) for layer in cube.layers]
    lowest_mode, highest_mode = np.full(count, 255, np.uint8), np.zeros(count, np.uint8)
    threads = os.cpu_count() or 1
    blocks = list(_points_by_block(cube, cells, count))
    with ThreadPoolExecutor(threads) as pool:
        for found in pool.map(lambda each: _shares(cube, cells, *each), blocks):
            for points, shares in found:
                for layer, total, share in zip(cube.layers, totals, shares, strict=True):
                    if layer.variable == "mode":
                        lowest_mode[points] = np.minimum(lowest_mode[points], share[0])
                        highest_mode[points] = np.maximum(highest_mode[points], share[1])
                        share = share[2]
                    total[points] = total[points] + share if total.dtype.kind == "f" else total[points] | share
    results = {"mode_change": lowest_mode < highest_mode} if "mode" in cube.study.outputs else {}
    for name in cube.study.outputs:
        own = [
            total.astype(layer.dtype)
            for layer, total in zip(cube.layers, totals, strict=True)
            if layer.variable == name
        ]
        results[name] = np.stack(own) if cube.study.results[name].over else own[0]
    return results

"""Reads scattered points of a cube, each from the corners of its cell of the grid.

A cell can straddle several blocks. So each point is first listed under every block that holds one of its corners.
Each block is then read once, and gives the corners that it holds.
"""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ..arrays import Array
from ..cube.cube import Cube
from ..engine.dispatch import Threads, stream
from .interpolation import Cells, blend

_CORNERS_AT_ONCE = 1 << 21


def _points_by_block(cube: Cube, cells: Sequence[Cells], count: int) -> Iterator[tuple[int, Array]]:
    points, blocks = np.arange(count), np.zeros(count, np.int64)
    for each, chunk, length in zip(cells, cube.blocks.chunks, cube.blocks.grid, strict=True):
        first, second = (each.below // chunk)[points], (each.above // chunk)[points]
        straddles = first != second
        blocks = np.concatenate([blocks * length + first, (blocks * length + second)[straddles]])
        points = np.concatenate([points, points[straddles]])
    order = np.argsort(blocks, kind="stable")
    numbers, starts = np.unique(blocks[order], return_index=True)
    return zip(numbers.tolist(), np.split(points[order], starts[1:]), strict=False)


def _corners_in_block(
    cube: Cube, sides: Sequence[Array], count: int, listed: tuple[int, Array]
) -> tuple[Array, list[Array]]:
    """The corners that one block holds: their places among those of all `count` points, and each layer's values."""
    block, points = listed
    places, is_here = np.zeros((1, len(points)), np.int32), np.ones((1, len(points)), bool)
    for positions, chunk, at in zip(sides, cube.blocks.chunks, cube.blocks.place(block), strict=True):
        within = positions[:, points] - at * chunk
        places = (places[:, None] * np.int32(chunk) + within.astype(np.int32)).reshape(-1, len(points))
        is_here = (is_here[:, None] & (within >= 0) & (within < chunk)).reshape(-1, len(points))
    targets = np.arange(len(places), dtype=np.int32)[:, None] * np.int32(count) + points.astype(np.int32)
    targets, places = targets[is_here], places[is_here]
    return targets, [cube.decoded(layer, block).ravel().take(places) for layer in range(len(cube.layers))]


def _gather_batch(cube: Cube, cells: Sequence[Cells], count: int) -> dict[str, Array]:
    sides = [np.stack([each.below, each.above]) if each.between.any() else each.below[None] for each in cells]
    shape = (*(2 for each in sides if len(each) == 2), count)
    layers = [np.empty(shape, layer.dtype) for layer in cube.layers]
    read = partial(_corners_in_block, cube, sides, count)
    for targets, found in stream(read, _points_by_block(cube, cells, count), Threads()):
        for layer, values in zip(layers, found, strict=True):
            layer.ravel()[targets] = values
    corners = {}
    for name in cube.study.outputs:
        own = [values for layer, values in zip(cube.layers, layers, strict=True) if layer.variable == name]
        corners[name] = np.stack(own) if cube.study.results[name].over else own[0]
    return blend(cube.study, corners, cells)


def gather(cube: Cube, cells: Sequence[Cells], wanted: Array) -> dict[str, Array]:
    """Give every stored result at the points, as `blend` does. Those that are not `wanted` are left as 0."""
    blocks = np.zeros(len(wanted), np.int64)
    for each, chunk, length in zip(cells, cube.blocks.chunks, cube.blocks.grid, strict=True):
        blocks = blocks * length + each.below // chunk
    # In the order of their blocks, so that few blocks are needed by two batches.
    points = np.flatnonzero(wanted)[np.argsort(blocks[wanted], kind="stable")]
    step = max(_CORNERS_AT_ONCE >> sum(bool(each.between.any()) for each in cells), 1)
    results: dict[str, Array] = {}
    for batch in np.split(points, range(step, len(points), step)):
        for name, values in _gather_batch(cube, [each.take(batch) for each in cells], len(batch)).items():
            if name not in results:
                results[name] = np.zeros((*values.shape[:-1], len(wanted)), values.dtype)
            results[name][..., batch] = values
    return results

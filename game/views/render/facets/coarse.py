"""Drawing facets at half the resolution, as the grass is drawn, and laying them over a frame."""

import numpy as np

from agents.compiled import Indices, compiled_fast, compiled_fast_inner
from game.views.render.facets.filling import EVERY_ROW, WALL_TOP, dimmed, fill, nothing_drawn
from game.views.render.facets.lanes import LANES, Lanes, alternate, any_of, load, spread, store
from game.views.render.pixels import FAR, Pixels, Singles
from game.views.render.prefetch import prefetch
from game.views.render.sharing import first_row

_BAND_ROWS = 12
"""The strips that have anything in them are found once for this many rows."""


class CoarseLayer:
    """A sample for each even pixel of each even row of a frame, with one more on the right and below.

    A sample's colour is multiplied by its cover, which is in its highest byte.
    """

    def __init__(self, width: int, fog_rows: Pixels) -> None:
        self.size = width // 2 + 1, len(fog_rows) // 2 + 1
        self._samples = np.zeros(self.size[::-1], np.uint32)
        self._depths = np.full(self.size[::-1], FAR, np.float32)
        self._drawn = nothing_drawn(*self.size)
        self._fog_rows = fog_rows.take(2 * np.arange(self.size[1]), mode="clip")
        self._columns = np.empty((3, self.size[0]), np.float32)

    def draw(self, placed: Singles, textures: Pixels, columns: Singles) -> None:
        """Start afresh with facets that were placed for `size` with `nearest_first`. The rest is as for the frame."""
        _start_afresh(self._samples, self._depths, self._drawn, columns, self._columns)
        fill(self._samples, self._depths, placed, textures, self._columns, self._fog_rows, True, self._drawn, EVERY_ROW)

    def lay_over(self, frame: Pixels, depths: Singles, boxes: Indices, drawn: Indices, parity: int) -> None:
        """Draw on the even or the odd rows. Depths are written only about `boxes`, and noted in `drawn` for `erase`."""
        _lay_over(frame, self._samples, self._drawn, parity)
        _copy_depths(depths, self._depths, self._drawn, boxes, drawn, parity)


@compiled_fast
def _start_afresh(samples: Pixels, depths: Singles, drawn: Indices, columns: Singles, own_columns: Singles) -> None:
    height, width = samples.shape
    for strip in range(len(drawn)):
        column = min(strip * LANES, width - LANES)
        for at in range(drawn[strip, 0] * width + column, drawn[strip, 1] * width, width):
            store(samples, at, spread(0))
            store(depths, at, spread(FAR))
        drawn[strip, 0], drawn[strip, 1] = height, 0
    for kind in range(len(columns)):
        for column in range(width):
            own_columns[kind, column] = columns[kind, min(2 * column, columns.shape[1] - 1)] / (
                2 if kind == WALL_TOP else 1
            )


@compiled_fast_inner
def _midway(first: Lanes, second: Lanes) -> Lanes:
    return (first & second) + ((first ^ second) >> 1 & 0x7F7F7F7F)


@compiled_fast_inner
def _over(under: Lanes, over: Lanes) -> Lanes:
    return (dimmed(under, 256 - (over >> 24) - (over >> 31)) + over) & 0xFFFFFF


@compiled_fast
def _lay_over(frame: Pixels, samples: Pixels, strips: Indices, parity: int) -> None:
    (height, width), across = frame.shape, samples.shape[1]
    count, highest, lowest = (width // 2 + LANES - 1) // LANES, height, 0
    spans, columns, in_band = np.empty((count, 2), np.int64), np.empty(count, np.int64), 0
    for strip in range(count):
        # A pixel also takes from the samples after it.
        top = max(2 * min(strips[strip, 0], strips[strip + 1, 0]) - 1, 0)
        bottom = min(2 * max(strips[strip, 1], strips[strip + 1, 1]), height)
        spans[strip, 0], spans[strip, 1], highest, lowest = top, bottom, min(highest, top), max(lowest, bottom)
    for row in range(first_row(highest, parity), lowest, 2):
        if (row - highest) % _BAND_ROWS < 2:
            in_band = 0
            for strip in range(count):
                columns[in_band] = min(strip * LANES, width // 2 - LANES)
                in_band += (spans[strip, 0] < row + _BAND_ROWS - 1) & (row < spans[strip, 1])
        for column in columns[:in_band]:
            above, at = (row >> 1) * across + column, row * width + 2 * column
            prefetch(frame, np.uint64(at + 4 * width))
            even, after = load(samples, above), load(samples, above + 1)
            if parity:
                even = _midway(even, load(samples, above + across))
                after = _midway(after, load(samples, above + across + 1))
            if not any_of((even | after) >> 24 > 0):
                continue
            pixels = alternate(even, _midway(even, after))
            if any_of((even & after) >> 24 < 255):
                pixels = _over(load(frame, at), pixels[0]), _over(load(frame, at + LANES), pixels[1])
            store(frame, at, pixels[0] & 0xFFFFFF)
            store(frame, at + LANES, pixels[1] & 0xFFFFFF)
            if 2 * (column + LANES) == width - 1:
                frame[row, -1] = frame[row, -2]


@compiled_fast
def _copy_depths(depths: Singles, own: Singles, strips: Indices, boxes: Indices, drawn: Indices, parity: int) -> None:
    height, width = depths.shape
    for box in range(len(boxes)):
        for strip in range(boxes[box, 0] // LANES, (boxes[box, 1] + LANES - 1) // LANES):
            top, bottom = max(boxes[box, 2], 2 * strips[strip // 2, 0]), min(boxes[box, 3], 2 * strips[strip // 2, 1])
            if top < bottom:
                drawn[strip, 0], drawn[strip, 1] = min(drawn[strip, 0], top), max(drawn[strip, 1], min(bottom, height))
    for strip in range(len(drawn)):
        column = min(strip * LANES, width - LANES)
        # Lanes are read up to the last sample, so as not to pass the end of a row.
        first = min(column // 2, own.shape[1] - LANES)
        for row in range(first_row(drawn[strip, 0], parity), drawn[strip, 1], 2):
            samples = load(own, (row >> 1) * own.shape[1] + first)
            halves = alternate(samples, samples)
            store(depths, row * width + column, halves[0] if column // 2 - first < 2 else halves[1])

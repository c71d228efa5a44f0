"""What a first-person picture shows, from its pixels alone.

A place is a complex number: the metres ahead, plus i times the metres to the right. The eyes know what a person learns
in a moment: that the horizon is in the middle, how wide the view is, and about how large things are.
"""

import cmath
import math
from functools import cached_property

import numpy as np
from scipy import ndimage

HALF_VIEW_DEG, EYE_HEIGHT_M, ZONE_RADIUS_M, COW_WIDTH_M = 48.8, 1.5, 4.0, 1.1
EDGE, BAR = 0.09, 0.06
"""The shares of the width that a pointer may cover at each side, and of the height that the bottom bar does."""


def bearing(place):
    """In degrees to the right."""
    return math.degrees(cmath.phase(place))


class Sight:
    """One picture, as rows of red, green and blue. A thing that is not in it is None."""

    def __init__(self, picture):
        height, self._width = picture.shape[:2]
        self._focal = self._width / 2 / math.tan(math.radians(HALF_VIEW_DEG))
        self._edge = round(EDGE * self._width)
        self._above = picture[round(0.33 * height) : round(0.46 * height)]
        red, green, blue = np.moveaxis(picture[height // 2 : round((1 - BAR) * height)].astype(np.int16), 2, 0)
        brightest = np.maximum(np.maximum(red, green), blue)
        self._red = (red > 70) & (red > 2 * green) & (red > 1.7 * blue)
        self._yellow = (red > 190) & (green > 170) & (blue < 0.5 * green)
        self._grass = (green > 1.08 * red) & (green > 1.4 * blue)
        self._grey = (brightest - np.minimum(np.minimum(red, green), blue) < 0.15 * brightest + 6) & ~self._grass
        self._black = self._grey & (brightest < 48)

    def _on_the_ground(self, row, column):
        return EYE_HEIGHT_M * self._focal / max(row, 1) * complex(1, (column - self._width / 2) / self._focal)

    def _side_with(self, mask):
        left, right = mask[:, : self._edge].sum(), mask[:, -self._edge :].sum()
        return int(np.sign(right - left)) if max(left, right) > 5 else None

    @property
    def side_of_the_zone(self):
        """-1 or 1, where its pointer or a part of it is at an edge."""
        return self._side_with(self._red)

    @property
    def side_of_the_cow(self):
        """-1 or 1, by the pink nose on its pointer."""
        red, green, blue = np.moveaxis(self._above.astype(np.int16), 2, 0)
        return self._side_with((red > 190) & (red > green + 40) & (abs(green - blue) < 25) & (green > 120))

    @cached_property
    def _foot_of_the_wall(self):
        ground = self._grass | self._red | self._yellow
        solid = ground[:-2] & ground[1:-1] & ground[2:]
        first = np.where(solid.any(axis=0), solid.argmax(axis=0), len(ground))
        return ndimage.median_filter(first, self._width // 4, mode="nearest")

    @property
    def wall_m(self):
        """Straight ahead. Once the wall fills the view, it is this near or nearer."""
        return self._on_the_ground(self._foot_of_the_wall[self._width // 2], 0).real

    @cached_property
    def zone(self):
        """Its centre."""
        rows, columns = np.nonzero(self._red[:, self._edge : -self._edge])
        if len(rows) < 12:
            return None
        left, right = (self._on_the_ground(1, self._edge + each) for each in (columns.min(), columns.max() + 1))
        half = cmath.phase(right / left) / 2
        is_cut = columns.min() < 2, columns.max() > self._width - 2 * self._edge - 3
        distance = ZONE_RADIUS_M / math.sin(half)
        if any(is_cut):
            nearest = np.argmax(rows**2 / (self._focal**2 + (columns + self._edge - self._width / 2) ** 2))
            distance = abs(self._on_the_ground(rows[nearest] + 1, self._edge + columns[nearest])) + ZONE_RADIUS_M
            half = half if all(is_cut) else math.asin(ZONE_RADIUS_M / distance)
        return cmath.rect(distance, cmath.phase(right) - half if is_cut[0] else cmath.phase(left) + half)

    @cached_property
    def cow(self):
        """It is the black and white thing on the ground that is about a metre wide, which no post is."""
        clear_of_the_wall = np.arange(len(self._grey))[:, None] > self._foot_of_the_wall
        body = ndimage.binary_opening(self._grey & clear_of_the_wall, np.ones((2, 3)))
        body[:, : self._edge] = body[:, -self._edge :] = False
        found = []
        for rows, columns in ndimage.find_objects(ndimage.label(body, np.ones((3, 3)))[0]):
            width, middle = columns.stop - columns.start, (columns.start + columns.stop) / 2
            black = self._black[max(rows.stop - 2 * width, 0) : rows.stop, columns.start - 1 : columns.stop + 1].sum()
            place = self._on_the_ground(rows.stop, middle)
            if black and 0.55 < width * place.real / self._focal < 2.5 and rows.stop - rows.start > 0.2 * width:
                if self._red[rows.stop : rows.stop + 3, columns].mean() > 0.3:
                    # The zone's rim may hide where it stands.
                    place *= min(COW_WIDTH_M * self._focal / width / place.real, 1)
                found.append((body[rows, columns].sum(), place))
        return max(found, key=lambda each: each[0])[1] if found else None

    @cached_property
    def dots(self):
        """The yellow ones, nearest first."""
        boxes = ndimage.find_objects(ndimage.label(self._yellow)[0])
        places = [
            (self._on_the_ground(rows.start, middle) + self._on_the_ground(rows.stop, middle)) / 2
            for rows, columns in boxes
            if columns.stop - columns.start > 4 and (middle := (columns.start + columns.stop) / 2)
        ]
        return sorted(places, key=abs)

"""The desktop's own figures, textures and measurements, in forms that the page can fetch."""

import io
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from agents import field
from game.display import style
from game.views import pasture
from game.views.aids.described import described
from game.views.figures import figure_for, parts
from game.views.figures.herder import HERDER
from game.views.figures.post import POST, posts_round
from game.views.render import facets, fog, grass, masonry, outlines, rim, sky, walls
from game.views.render.camera import SUN
from game.views.render.facets.filling import FRAY_GREEN
from game.views.render.pixels import EYE_HEIGHT
from game.views.scene import WAY_DOT_M, WAY_END_M, WAY_GROWTH, WAY_LARGEST_M
from game.views.scenery import textures as surfaces
from game.views.scenery.library import make_library
from game.views.scenery.meshes import OVERHANG_M


def measurements() -> dict[str, Any]:
    """All that the page needs to draw and to walk as the desktop does."""
    figures = {
        f"{name}/{palette}": figure_for(name, palette)
        for name in ("cow", "sheep", "horse")
        for palette in ("clear", "original")
    }
    return {
        "standardField": field.STANDARD_FIELD.model_dump(mode="json"),
        "physics": {"dt": field.DT, "herderRadius": field.HERDER_RADIUS, "fenceRadius": field.FENCE_RADIUS},
        "overhangM": OVERHANG_M,
        "coarsestFromM": parts.COARSEST_FROM_M,
        "fovDeg": [field.HORIZONTAL_FOV_DEG, field.VERTICAL_FOV_DEG],
        "pasture": pasture.BESIDE_ANY_CARD._asdict()
        | {"heading": pasture.HEADING, "posts": posts_round(pasture.BESIDE_ANY_CARD.zone_radius).positions.tolist()},
        "clearOfTheResult": pasture.CLEAR_OF_THE_RESULT,
        "eyeHeight": EYE_HEIGHT,
        "sun": SUN.tolist(),
        "haze": grass.HAZE.tolist(),
        "tileM": grass.TILE_M,
        "skyTop": sky.TOP_SLOPE,
        "aids": described(),
        "way": {
            "colour": style.WAY,
            "dot": WAY_DOT_M,
            "end": WAY_END_M,
            "growth": WAY_GROWTH,
            "largest": WAY_LARGEST_M,
        },
        "rims": {palette: each._asdict() for palette, each in rim.RIMS.items()},
        "rimShape": [*rim.SOLID_BETWEEN_M, rim.LINE_M],
        "wall": {
            "height": field.WALL_HEIGHT,
            "tileM": masonry.TILE_M,
            "lights": walls.LIGHTS,
            "corner": [walls.CORNER_M, walls.CORNER_SHADE],
        },
        "colours": {
            "zone": style.ZONE,
            "clearZone": style.CLEAR_ZONE,
            "earth": style.BARE_EARTH,
            "shadow": style.SHADOW,
            "seats": style.SEATS,
        },
        "figures": {name: _figure(figure) for name, figure in (figures | {"herder": HERDER, "post": POST}).items()},
        "scenery": _scenery(),
        "fog": {
            "colour": fog.COLOUR,
            "overhead": fog.OVERHEAD,
            "fromAbove": fog.FROM_ABOVE,
            "overheadSlope": fog.OVERHEAD_SLOPE,
            "thinShare": fog.THIN_SHARE,
            "thickensFrom": fog.THICKENS_FROM,
        },
    }


@cache
def textures() -> dict[str, bytes]:
    """The grass, the walls, the sky and the surfaces of scenery, by file name."""
    panorama = sky.make_sky()
    return {
        "grass.jpg": _jpeg(grass.grass_colours(grass.make_grass().level(1)), 72),
        "wall.jpg": _jpeg(masonry.make_face(), 65),
        "sky.jpg": _jpeg(np.stack([panorama >> shift & 255 for shift in (16, 8, 0)], axis=2), 92),
    } | {f"{name}.jpg": _jpeg(each, 80) for name, each in zip(surfaces.NAMES, surfaces.make_textures(), strict=True)}


@cache
def _scenery() -> dict[str, Any]:
    rows, shapes, _ = make_library()
    return {
        "shapes": [
            {"facets": [_facet(row) for row in rows[int(first) : int(last)].tolist()], "leastPx": least_px}
            for first, last, _, least_px in shapes.tolist()
        ],
        "materials": surfaces.NAMES,
        "colours": [each.mean(axis=(0, 1)).round().tolist() for each in surfaces.make_textures()],
        "textureM": facets.TEXTURE_M,
        "frayGreen": FRAY_GREEN,
    }


def _facet(row: list[float]) -> dict[str, Any]:
    corners = [row[at : at + 3] for at in range(facets.CORNERS, facets.CORNERS + 12, 3)]
    spans = {"shades": facets.SHADES, "frays": facets.FRAYS, "tint": facets.TINT}
    return {name: row[at : at + 3] for name, at in spans.items()} | {
        "corners": corners[:3] if corners[2] == corners[3] else corners,
        "material": int(row[facets.MATERIAL]),
        "opacity": row[facets.OPACITY],
    }


def _figure(figure: parts.Figure) -> dict[str, Any]:
    spans = {"centre": outlines.CENTRE, "radii": outlines.RADII, "colour": outlines.COLOUR, "pivot": parts.PIVOT}
    singles = {"shape": outlines.SHAPE, "joint": parts.JOINT, "tinted": parts.TINTED, "detail": parts.DETAIL}
    described = [
        {name: row[at : at + 3] for name, at in spans.items()}
        | {name: row[at] for name, at in singles.items()}
        | {"axes": row[outlines.AXES : outlines.RADII]}
        for row in figure.parts.round(6).tolist()
    ]
    return {"parts": described, "shadow": figure.shadow_radius, "motion": dict(figure.motion)}


def _jpeg(colours: NDArray[Any], quality: int) -> bytes:
    Image.fromarray(colours.astype(np.uint8)).save(out := io.BytesIO(), "JPEG", quality=quality, subsampling=0)
    return out.getvalue()

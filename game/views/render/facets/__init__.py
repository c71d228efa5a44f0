"""Flat textured faces, of which rocks, trees and fences are made.

A facet is one row of numbers. It has four corners, and a triangle repeats its third. The first three each have a
shade, and a fray: where that is above the texture's green, the facet has a hole.
"""

CORNERS, SHADES, FRAYS, TINT, MATERIAL, OPACITY, FACET_FIELDS = 0, 12, 15, 18, 21, 22, 23
TEXTURE_BITS, TEXTURE_M = 9, 3.0
"""A texture's side, as a power of two in texels, and in metres."""
THIN_M = 0.3
"""A piece that is narrower than this is timber."""

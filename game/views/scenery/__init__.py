"""Rocks, trees and fences: a library of shapes, and where a field puts them. The window and the page draw the same."""

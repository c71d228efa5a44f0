"""Measures of paths and orders, and the tests on them."""

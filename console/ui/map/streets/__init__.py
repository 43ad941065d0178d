"""Draws a street map, quietly enough that reports stay the strongest thing on it."""

"""Reads the bytes of a file into rows, with a module for each format."""

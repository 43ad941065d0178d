"""Honbu, an operations console for disaster headquarters. See docs/python-api.md."""

__version__ = "0.1.0"

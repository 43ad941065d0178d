"""Sync with a plain MISP server, which lacks Honbu's log of changes."""

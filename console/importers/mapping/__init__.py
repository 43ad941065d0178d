"""Turns rows into properties: which kind a table lists, and what each column holds."""

"""Calls: taking one, the reports that follow from it, and what is already known nearby."""

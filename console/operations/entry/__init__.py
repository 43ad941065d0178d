"""Entering reports by hand: everything about the forms that needs no window."""

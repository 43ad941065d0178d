"""The table of one layer's subjects."""

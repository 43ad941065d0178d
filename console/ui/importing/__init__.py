"""The parts of the window that take files in."""

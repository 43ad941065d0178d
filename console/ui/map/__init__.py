"""The map: a backdrop drawn off the UI thread, under live markers and routes."""

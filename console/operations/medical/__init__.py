"""Choosing hospitals, evacuating them, and dispatching ambulances."""

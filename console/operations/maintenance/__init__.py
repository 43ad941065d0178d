"""Checking the store and the installation."""

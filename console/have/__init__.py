"""EDXL-HAVE 1.0, the OASIS format for hospitals' availability."""

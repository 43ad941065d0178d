"""Exchanging reports with MISP servers, other consoles and store files."""

"""Reads a PDF back with poppler."""

import shutil
import subprocess

import pytest


def pdf_pages(path):
    """The text of each page."""
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not on PATH")
    out = subprocess.run(["pdftotext", "-layout", path, "-"], capture_output=True, check=True)
    return out.stdout.decode().split("\f")[:-1]

"""Serves a store: MISP over HTTP and raw TCP, WFS, and the page for phones."""

import importlib
from typing import TYPE_CHECKING

from console.server.answer import answer

if TYPE_CHECKING:
    from console.server.server import Server

__all__ = ["Server", "answer"]


def __getattr__(name: str) -> object:
    """Import `Server` on first use, because it is slow to load and most runs never serve."""
    if name != "Server":
        raise AttributeError(name)
    return importlib.import_module("console.server.server").Server

"""Serves a store by MISP, over HTTP and raw TCP."""

from console.server.answer import answer
from console.server.server import Server

__all__ = ["Server", "answer"]

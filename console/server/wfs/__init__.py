"""A read-only OGC Web Feature Service, versions 1.0.0 and 1.1.0, of the latest state."""

from console.server.wfs.service import WfsService

__all__ = ["WfsService"]

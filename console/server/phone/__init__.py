"""A read-only page for phones: bulletins in force, hospitals and closures."""

from console.server.phone.page import Phone

__all__ = ["Phone"]

"""A read-only page for phones: bulletins in force, hospitals and closures."""

from console.server.phone.page import PhonePage

__all__ = ["PhonePage"]

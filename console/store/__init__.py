"""The append-only log of reports, and queries on it. docs/store.md describes the format."""

from console.store.errors import StoreBusyError, StoreError
from console.store.report import Report
from console.store.store import Store

__all__ = ["Report", "Store", "StoreBusyError", "StoreError"]

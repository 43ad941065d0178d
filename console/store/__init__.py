"""The append-only log of reports, and queries on it. docs/store.md describes the format."""

from console.store.report import Report
from console.store.sqlite import StoreError
from console.store.store import Store

__all__ = ["Report", "Store", "StoreError"]

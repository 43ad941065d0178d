"""The one set of totals that the window, the wall, Form 4 and every hand-out show."""

from console.operations.totals.computing import current_totals, totals_at, trend
from console.operations.totals.total import Total, Totals

__all__ = ["Total", "Totals", "current_totals", "totals_at", "trend"]

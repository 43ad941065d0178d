"""Running the headquarters: orders, the chronology, totals and Form 4."""

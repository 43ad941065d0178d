"""Running the headquarters: orders, the chronology, the summary board and Form 4."""

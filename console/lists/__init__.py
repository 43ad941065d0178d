"""Lists that come in editions: which rows are one place, and what a newer edition has dropped."""

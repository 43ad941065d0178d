"""The page on which phones report, and the routes behind it."""

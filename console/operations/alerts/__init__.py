"""One list of all that needs a decision. Each module in `sources` contributes to it."""

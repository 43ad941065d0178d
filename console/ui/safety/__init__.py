"""Safety records in the window: finding people, joining their records, and exchanging them."""

"""Lists of people: packing them, searching them, and exchanging them. No store and no Qt."""

"""Reference systems, distances, and Japan's boundaries and place names."""

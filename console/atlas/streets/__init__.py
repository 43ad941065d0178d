"""The atlas's street map and named places."""

"""Links: filling the local store from MISP servers."""

"""Base maps: files that staff bring, and tile servers that they switch on."""

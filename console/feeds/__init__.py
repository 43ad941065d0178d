"""Feeds of bulletins. None is contacted until the user switches it on."""

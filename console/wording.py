"""Notices that must read the same in the window, on paper and in every file."""

from console.i18n import N_

DRILL_MARK = N_("DRILL: all data is fictional")
MAP_CREDITS = N_("Outlines: Japan Meteorological Agency · Place names: Geolonia")
NOT_VALIDATED = N_("Decision support only: not clinically validated.")
WITHHELD = N_("{layer}: {count:,} left out, being personal or restricted to named organisations.")

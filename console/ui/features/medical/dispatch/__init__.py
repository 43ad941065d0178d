"""The dispatch panel: who goes where, in which ambulance."""

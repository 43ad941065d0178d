"""The parts of the window around the map. Each follows the session, and knows no other."""

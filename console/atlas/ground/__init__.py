"""The atlas's facts about the ground: exact boundaries, hazard zones and population."""

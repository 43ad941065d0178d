"""Reads OpenStreetMap extracts as columns, and says where an ambulance may drive."""

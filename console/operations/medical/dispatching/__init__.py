"""Plans ambulance trips from the picture, and records what staff decide about them."""

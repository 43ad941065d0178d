"""Finding places, and telling which of them are in danger."""

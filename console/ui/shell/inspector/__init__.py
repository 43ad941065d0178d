"""The details panel: the selected subject, or an overview while nothing is selected."""

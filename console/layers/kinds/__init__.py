"""A module for each kind of report, named after it. The others hold what a few kinds share."""

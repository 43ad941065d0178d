"""Getting ready in normal times, and beginning, archiving and reopening disasters."""

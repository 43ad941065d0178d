"""What every part of the window is built from: the session, jobs, widgets, theme and base dialogs."""

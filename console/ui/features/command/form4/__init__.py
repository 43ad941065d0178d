"""The Form 4 window and its dialogs."""

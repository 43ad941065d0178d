"""Form 4 (消防庁 第4号様式): damage totalled by municipality, and its numbered issues."""

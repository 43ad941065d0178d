"""The sources of alerts. Each module has a function `alerts(context)`, and is found by itself."""

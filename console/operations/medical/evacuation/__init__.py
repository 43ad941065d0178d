"""Evacuates hospitals and care homes: from the picture to a plan, and from a plan to transports."""

"""Base classes and states that several kinds of layer share."""

"""The rules of single kinds, beyond what a column mapping can say."""

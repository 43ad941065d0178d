"""Hand-outs: the picture as files, for people without the console."""

"""Emergency bulletins: plain data in, plain data out."""

"""Travel times on a damaged road network: plain data in, plain data out. See docs/routing.md."""

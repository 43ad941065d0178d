"""The atlas: one immutable file of roads, streets and other ground data. See docs/atlas.md."""

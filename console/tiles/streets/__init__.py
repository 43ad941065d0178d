"""Street maps as shapes and names, whether they come from vector tiles or from the atlas."""

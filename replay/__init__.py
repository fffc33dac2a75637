"""Use cases over the streams."""

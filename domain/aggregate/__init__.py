"""The Index aggregate, its events as they are stored, and its stream of them."""

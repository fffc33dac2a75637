"""Creating, importing and publishing in one command."""

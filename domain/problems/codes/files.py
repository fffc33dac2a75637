"""Reading a file."""

"""Where in a table the header and each column stand."""

"""Evidence as files: keys, zip files, and writing a file whole or not at all."""

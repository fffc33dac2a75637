"""What a publication records about the program that calculated it."""

VERSION = "1.2.0.dev0"

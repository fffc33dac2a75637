"""The operations, by subject. Each is a function of a `Call` and of the options that it declares."""

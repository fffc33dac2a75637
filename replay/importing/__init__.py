"""Recording inputs: which index takes which rows, what is new, and what looks wrong."""

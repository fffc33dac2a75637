"""An index's levels as a function of its stream and of how each correction was ruled."""

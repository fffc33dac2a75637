"""Events that keep the remaining records. No level depends on them."""

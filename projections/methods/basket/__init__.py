"""A basket of equities, by the divisor method or the standard method."""

"""The calculation methods: divisor, standard, rolling future and long/short."""

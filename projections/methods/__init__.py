"""The calculation methods: what they share, and those that hold no equities."""

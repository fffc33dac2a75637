"""The database beneath the store: where it is, its tables, its transactions and its failures."""

"""Files for people to read: the report of a pack, charts and exports."""

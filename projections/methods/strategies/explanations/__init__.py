"""How each chained method accounts for a day's level. Nothing here reaches a level."""

"""Methods whose level is the one before, times a day's growth."""

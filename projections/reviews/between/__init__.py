"""The adjustments that the rules call for between reviews. `due.py` says which is looked for when."""

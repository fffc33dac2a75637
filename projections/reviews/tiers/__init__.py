"""Selection into nested tiers of fixed size, such as the SMI inside the SMI Expanded. Begin with `selection.py`."""

"""Selection of calm stocks by value and by quality (Euro Premia §2.1.1). Begin with `selection.py`."""

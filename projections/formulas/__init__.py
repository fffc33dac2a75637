"""Every formula that reaches a level or a weight, as a pure function of numbers.

A module holds one financial concept. A function's docstring gives its meaning, the guideline section that asks for it,
and an example worked by hand, which runs as a test. Rates and weights are fractions unless a name ends in `_pct`.

The calculators call these functions with 40 significant digits. The order of operations decides the last of those
digits, so a formula is never rearranged.
"""

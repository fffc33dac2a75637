"""The record pack, in format versions 1 and 2.

A pack must verify in every later release, and it is verified by making its files again. So every path, column, word
and number format here is fixed, and none is shared with what the commands print.
"""

"""The table of rules of each edition, and the superseded rules that older streams still replay with."""

"""Signatures, Merkle trees and checkpoints, on which verification and the evidence both rest."""

"""A ledger to try things on. Its market is simulated: no price or company figure in it is real."""

import random

import numpy as np
import pytest

from indexledger.projections.methods.basket.sums import Factors


@pytest.mark.parametrize("count", [1, 63, 64, 500, 5000])
@pytest.mark.parametrize("bits", [1, 34, 38, 41, 42, 60])
def test_a_sum_of_products_is_exact_at_any_size(count, bits):
    rng = random.Random(count * bits)
    extreme = [2**192 - 1] * count, [2**bits] * count
    mixed = (
        [rng.getrandbits(rng.randint(0, 200)) for _ in range(count)],
        [rng.randint(-(2**bits), 2**bits) for _ in range(count)],
    )

    for factors, figures in (extreme, mixed):
        expected = sum(factor * figure for factor, figure in zip(factors, figures, strict=True))
        assert Factors(factors).sum_of_products(np.array(figures, dtype=np.int64)) == expected

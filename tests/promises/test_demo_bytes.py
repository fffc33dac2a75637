import pytest
from promises.demo_bytes import PINNED, demo_digests


@pytest.mark.slow
def test_the_demo_records_the_very_bytes_that_are_pinned(tmp_path):
    assert demo_digests(tmp_path) == PINNED.read_text().splitlines()

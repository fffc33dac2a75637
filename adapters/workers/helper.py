"""A helper process. It is sent a ledger's address and a task, then lists of indices, and ends when its input does."""

import gc
import pickle
import sys
from contextlib import redirect_stdout

import zstandard

from ..store import open_store


def serve() -> None:
    requests, answers = sys.stdin.buffer, sys.stdout.buffer
    address, task = pickle.load(requests)
    with open_store(address) as store, store.held(), redirect_stdout(sys.stderr):
        # The first answer is empty, and says that the helper is ready.
        index_ids: list[str] = []
        while True:
            # A busy caller empties the pipe slowly, and this process would idle meanwhile.
            pickle.dump(zstandard.compress(pickle.dumps([task(store, index_id) for index_id in index_ids])), answers)
            answers.flush()
            try:
                index_ids = pickle.load(requests)
            except EOFError:
                return


if __name__ == "__main__":
    gc.set_threshold(1_000_000, 20, 20)  # as the command does
    serve()

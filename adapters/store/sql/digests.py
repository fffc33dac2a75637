"""The digest that binds a row's columns to each other. It shows damage; only a signed checkpoint shows forgery."""

from hashlib import sha256


def row_digest(*columns: object, content: bytes | memoryview = b"") -> str:
    digest = sha256("".join(f"{column}\n" for column in columns).encode())
    digest.update(content)
    return digest.hexdigest()

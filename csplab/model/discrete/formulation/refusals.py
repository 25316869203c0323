"""Says which expression a refusal is about."""

from collections.abc import Iterator
from contextlib import contextmanager

from csplab.system.errors import Refusal


@contextmanager
def about(subject: str) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise type(refusal)(f"in {subject}, {refusal}") from None
    except RecursionError:
        raise Refusal(
            f"{subject} nests too deeply to take apart. Give its inner parts their own variables."
        ) from None

"""How long work reports on itself and is stopped."""

from collections.abc import Callable

Progress = Callable[[float | None, str], None]
"""Called with the fraction done (None if unknown) and the present step. It may raise `Cancelled`."""


class Cancelled(Exception):
    """Raised by a progress callback to abandon the work that called it."""


def silent(fraction: float | None, step: str) -> None:
    """The progress callback that shows nothing and never cancels."""

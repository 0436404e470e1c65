"""The one family of errors that is meant for users."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class StandfastError(ValueError):
    """Input that Standfast refuses.

    ``cause`` says what is wrong. ``place`` is the path to it from the outside in, such as
    ``("plant.rbd.json", "diagrams", "main", "blocks", "Pumps")``. For a bad argument, it starts with
    the argument's name.

    >>> from standfast.reliability import StandfastError, Weibull
    >>> try:
    ...     Weibull(shape=-2, scale=5000)
    ... except StandfastError as error:
    ...     print(error.place, error.cause)
    ('shape',) must be more than 0, not -2
    """

    def __init__(self, cause: str, *place: str) -> None:
        super().__init__(cause, *place)
        self.cause = cause
        self.place = place

    def __str__(self) -> str:
        text = f"{' > '.join(self.place)}: {self.cause}" if self.place else self.cause
        return text.encode(errors="backslashreplace").decode()  # it may quote half a surrogate pair


class NeedsSimulation(StandfastError):
    """A diagram that no exact method can solve, and a simulation can."""


@contextmanager
def within(*place: str) -> Iterator[None]:
    """Prefix the place of any refusal raised inside."""
    try:
        yield
    except StandfastError as error:
        raise type(error)(error.cause, *place, *error.place) from None


def unknown(noun: str, name: str, known: Iterable[str]) -> str:
    """Say that no such thing exists, with the nearest name if one is close."""
    by_lowercase = {candidate.lower(): candidate for candidate in known}
    close = get_close_matches(name[:200].lower(), by_lowercase, n=1)
    hint = f'; did you mean "{by_lowercase[close[0]]}"?' if close else ""
    return f'there is no {noun} "{name[:200]}"{hint}'

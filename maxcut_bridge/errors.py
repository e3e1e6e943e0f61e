"""The errors this package raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches


class MaxCutError(Exception):
    """Base class. The message is one line: the cause, and what to do about it."""


class InputError(MaxCutError, ValueError):
    """A graph, file, cut or argument is not valid."""


class LimitError(MaxCutError):
    """The input is valid, but past a stated limit on size, time or memory."""


class BackendError(MaxCutError):
    """A backend is missing, failed, or gave an answer that does not check out."""


def unknown_name(kind: str, name: object, known: Iterable[str], otherwise: str = "") -> InputError:
    """The error for a misspelled name. `otherwise` replaces a list of choices too long to print."""
    choices = list(known)
    close = get_close_matches(str(name), choices, n=1)
    hint = f" (did you mean {close[0]!r}?)" if close else ""
    advice = otherwise or (f"choose from {', '.join(choices)}" if choices else "there are none to choose from")
    return InputError(f"unknown {kind} {name!r}{hint}; {advice}")


def one_line(error: BaseException) -> str:
    """Any exception as a line of a message."""
    text = " ".join(str(error).split())
    return text if isinstance(error, MaxCutError) else f"{type(error).__name__}: {text}".removesuffix(": ")

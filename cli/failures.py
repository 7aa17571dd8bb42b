"""The failures of an ingest, with each cause stated once."""

from collections.abc import Iterator, Sequence

from tactician_store import Failure

from .output import counted

_NAMED = 2  # files that a line names before it only counts them


def describe_failures(failures: Sequence[Failure]) -> Iterator[str]:
    """Each error, and after it the other files that it stops."""
    stopped: dict[Failure, list[Failure]] = {}
    for failure in failures:
        others = stopped.setdefault(failure.cause or failure, [])
        if failure.cause:
            others.append(failure)
    alike: dict[str, list[Failure]] = {}
    for cause in stopped:
        alike.setdefault(cause.message, []).append(cause)
    for message, (first, *rest) in alike.items():
        yield f"{_place(first)}: {message}"
        if rest:  # Each of these has to be mended, so none goes unnamed.
            places = ", ".join(map(_place, rest))
            yield f"The same error is in {counted(len(rest), 'more file')}: {places}."
        others = [failure for cause in (first, *rest) for failure in stopped[cause]]
        if not others:
            continue
        names, one = some_of([failure.file for failure in others]), len(others) == 1
        if all(failure.message.startswith("it requires ") for failure in others):
            verb, target = "requires" if one else "require", "one of them" if rest else "it"
            was = "was" if one else "were"
            yield f"{counted(len(others), 'file')} {verb} {target} and {was} not read: {names}."
        else:
            yield f"The same cause stops {counted(len(others), 'more file')}: {names}."


def some_of(names: Sequence[str]) -> str:
    """The first names, and how many more there are."""
    if len(names) <= _NAMED + 1:
        return ", ".join(names)
    return f"{', '.join(names[:_NAMED])}, and {len(names) - _NAMED:,} more"


def _place(failure: Failure) -> str:
    return failure.file if failure.line is None else f"{failure.file}:{failure.line}"

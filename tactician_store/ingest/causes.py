"""Why files were not recorded, with one cause for all the files that it stops."""

import re
from collections.abc import Mapping
from dataclasses import replace

from tactician_store.errors import CoqError
from tactician_store.project.node import SourceFile
from tactician_store.project.schedule import BlockedError
from tactician_store.results import Failure

_NO_LIBRARY = re.compile(r"Cannot find a physical path|Unable to locate library|Cannot load \S+:")
_NO_PLUGIN = re.compile(r"[Ff]indlib|Dynlink|\.cmxs")
# Faults of the installation or the flags, which no file can mend.
_OF_THE_SETUP = re.compile(r"Coq did not start|inconsistent\s+assumptions|bad\s+version")


def failures(errors: Mapping[SourceFile, CoqError]) -> tuple[Failure, ...]:
    """One for each file. Of the files that one fault stops, the first is the others' cause."""
    own, first = {}, dict[str, Failure]()
    for node, error in sorted(errors.items(), key=lambda item: item[0].relative):
        if isinstance(error, BlockedError):
            continue
        shared, advice = _shared_fault(node, error)
        failure = Failure(node.relative, error.line, f"{error.message} {advice}".rstrip())
        if shared and (cause := first.setdefault(shared, failure)) is not failure:
            failure = replace(failure, cause=cause)
        own[node.relative] = failure
    found = list(own.values())
    for node, error in errors.items():
        if isinstance(error, BlockedError):
            root = error.cause
            cause = own.get(root.file) or Failure(root.file, root.line, root.message)
            found.append(Failure(node.relative, error.line, error.message, cause.cause or cause))
    return tuple(sorted(found, key=lambda failure: failure.file))


def _shared_fault(node: SourceFile, error: CoqError) -> tuple[str | None, str]:
    """A name for the fault, if it may stop other files too, and what to do about it."""
    if _NO_LIBRARY.search(error.message) and (library := _lacking(node, error)):
        return library, f"Check the name, install {library}, or bind its folder with -Q or -R."
    if _NO_PLUGIN.search(error.message):
        return error.message, "Build or install that plugin first."
    return error.message if _OF_THE_SETUP.search(error.message) else None, ""


def _lacking(node: SourceFile, error: CoqError) -> str | None:
    """The library that Coq's message is about, or the module if it is one of the project."""
    known = {mount.prefix.partition(".")[0] for mount in node.settings.mounts}
    words = set(re.findall(r"[\w']+", error.message))
    for module in node.missing:
        library = module.partition(".")[0]
        if module.rpartition(".")[2] in words or library in words:
            return module if library in known else library
    return None

"""Why files were not recorded, with one cause for all the files that it stops."""

from collections.abc import Mapping
from dataclasses import replace

from tactician_store.coq.installation import Coq
from tactician_store.errors import CoqError, ErrorKind
from tactician_store.project.advice import Advice, about_plugin, lacking
from tactician_store.project.compiling import BlockedError
from tactician_store.project.node import SourceFile
from tactician_store.results import Failure


def failures(coq: Coq, errors: Mapping[SourceFile, CoqError]) -> tuple[Failure, ...]:
    """One for each file. Of the files that one fault stops, the first is the others' cause."""
    own, first, advice = {}, dict[str, Failure](), Advice(coq)
    for node, error in sorted(errors.items(), key=lambda item: item[0].relative):
        if isinstance(error, BlockedError):
            continue
        shared, to_do = _shared_fault(node, error, advice)
        failure = Failure(node.relative, error.line, f"{error.message} {to_do}".rstrip())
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


def _shared_fault(node: SourceFile, error: CoqError, advice: Advice) -> tuple[str | None, str]:
    """A name for the fault, if it may stop other files too, and what to do about it."""
    if module := lacking(node, error):
        if particular := advice.about_missing(node, module):
            return particular, particular
        library = module.partition(".")[0]
        if library in {mount.prefix.partition(".")[0] for mount in node.settings.mounts}:
            usual = f"Check the name, install {module}, or bind its folder with -Q or -R."
            return module, f"{usual} If the project's build generates it, run that first."
        return library, f"Check the name, install {library}, or bind its folder with -Q or -R."
    if to_do := about_plugin(error):
        return error.message, to_do
    return error.message if error.info.kind == ErrorKind.BAD_SETUP else None, ""

"""Replacing a file's `synth`s comes first. Its admitted lemmas are searched in the new text."""

from collections.abc import Generator
from dataclasses import replace

from tactician_store.errors import CoqError
from tactician_store.project.sources import read_source
from tactician_store.prove.files import WantedFile
from tactician_store.prove.filework import stopped
from tactician_store.prove.job import ProveRequest
from tactician_store.reporting import Progress
from tactician_store.results import Outcome
from tactician_store.script.layout import moved_line
from tactician_store.search.registry import STRATEGIES
from tactician_store.session.edited_files import EditedFiles
from tactician_store.session.memories import StoreView
from tactician_store.settings import SearchSettings, Target
from tactician_store.synth import mentions
from tactician_store.synth.replacing import Replacer, with_replacements


def replace_synths(
    edited: EditedFiles,
    wanted: WantedFile,
    settings: SearchSettings,
    request: ProveRequest,
    progress: Progress | None,
) -> Generator[Outcome, None, bytes | None]:
    """Gives the new text, if any, and leaves in `wanted` the targets that remain in that."""
    try:
        if not mentions.calls(read_source(wanted.path, wanted.shown)):
            return None
        file = edited.open(wanted.path, wanted.shown)
    except CoqError:
        return None  # which the search for admitted lemmas meets again, and reports
    if STRATEGIES[settings.strategy].external:
        settings = replace(settings, strategy=SearchSettings().strategy)
    view = StoreView.of(file, request.scope, request.among, settings)
    edited.warm.memories.refresh()
    replacer = Replacer(edited.coq, edited.warm, file, view, settings, progress)
    try:
        outcomes = replacer.outcomes(wanted.targets)
    except CoqError as error:
        yield stopped(Target(wanted.shown), file, error)
        return None
    yield from outcomes
    old, new = replacer.source, with_replacements(replacer.source, outcomes)
    wanted.targets = [
        replace(target, line=target.line and moved_line(target.line, old, new))
        for target in wanted.targets
        if target not in replacer.served
    ]
    return None if new == old else new

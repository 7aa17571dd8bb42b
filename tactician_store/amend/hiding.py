"""The project's own names that a library has come to hide, by giving them to something new."""

from collections.abc import Iterator

from tactician_store.amend import probes, requires
from tactician_store.amend.homes import Homes, declared_in_file
from tactician_store.amend.proposals import Proposal
from tactician_store.amend.trials import Trials
from tactician_store.replay.tokens import tokens
from tactician_store.syntax.tree import decoded


def proposals(trials: Trials, homes: Homes) -> Iterator[Proposal]:
    """Each imports a module of the project again, after the library that hides its names."""
    reading = trials.reading
    spans = [reading.text_of(each) for each in reading.failures.values()]
    words = {word for span in spans for word in tokens(decoded(span.of(reading.source)))}
    owners = _owners(trials, homes, words)
    if not owners:
        return
    at = min(span.start for span in spans)
    asked = [
        (f"pose (@{module}.{name}); pose (@{name})", f"constr_eq (@{name}) (@{module}.{name})")
        for name, module in owners.items()
    ]
    holding = probes.holding(trials, at, [tactic for pair in asked for tactic in pair])
    pairs = zip(owners, asked, strict=True)
    hidden = [name for name, (known, same) in pairs if known in holding and same not in holding]
    for module in dict.fromkeys(owners[name] for name in hidden):
        names = ", ".join(f"`{name}`" for name in hidden if owners[name] == module)
        change = f"A library now has {names} too. The file goes on using that of {module}."
        for written in dict.fromkeys((module.rpartition(".")[2], module)):
            edit = requires.below(reading.source, at, f"\nImport {written}.")
            yield Proposal((edit,), change, restores_meaning=True)


def _owners(trials: Trials, homes: Homes, words: set[str]) -> dict[str, str]:
    """The words that just one of the required files of the project declares, each with that."""
    found: dict[str, list[str]] = {}
    wanted = words - declared_in_file(trials.reading.source)
    for module in (x.module for x in trials.file.required_files if x.module in homes.own):
        for name in sorted(wanted & declared_in_file(homes.own[module])):
            found.setdefault(name, []).append(module)
    return {name: modules[0] for name, modules in found.items() if not modules[1:]}

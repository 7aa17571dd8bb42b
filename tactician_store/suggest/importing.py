"""The `Require`s with which another file's tactic would work here."""

from tactician_store.candidates.resolving import resolve
from tactician_store.candidates.wording import pieces, renamed
from tactician_store.coq.prefixes import neutral, spelled_for
from tactician_store.coq.runner import Runner
from tactician_store.index.scope import Files
from tactician_store.memory.interface import Memory
from tactician_store.predict.prediction import Prediction
from tactician_store.suggest.offer import Offer


class Importing:
    def __init__(self, runner: Runner, memory: Memory, files: Files) -> None:
        self._runner, self._memory, self._files = runner, memory, files
        loaded = runner.names.loaded()
        self._loaded = set(map(neutral, loaded))
        self._is_rocq = any(name.startswith("Corelib.") for name in loaded)

    def offer(self, prediction: Prediction) -> Offer | None:
        """None if it names something that no `Require` brings."""
        step = prediction.steps[0]
        foreign = self._memory.step(step).foreign
        if not (foreign and (missing := resolve(foreign, self._runner.names.meanings)[1])):
            return Offer(prediction)
        ((proof, _),) = self._memory.proofs_at([step])
        home, around = self._files.by_version.get(proof.version), proof.name.split(".")[:-1]
        names, modules = {}, dict[str, None]()
        for written, full in missing.items():
            if (module := self._unloaded_module(full)) is None:
                return None
            *path, last = full.removeprefix(f"{module}.").split(".")
            if home and module == home.module:  # the path may hold sections, which have ended since
                path = [part for part in path if part in (*around, *written.split("."))]
            if written not in pieces(prediction.tactic):
                return None  # a guess by analogy, which cannot be tried
            names[written], modules[module] = ".".join([*path, last]), None
        return Offer(
            prediction._replace(tactic=renamed(prediction.tactic, names)),
            imports=tuple(
                f"Require Import {spelled_for(module, rocq=self._is_rocq)}." for module in modules
            ),
        )

    def _unloaded_module(self, name: str) -> str | None:
        while name := name.rpartition(".")[0]:
            if neutral(name) in self._files.by_module and neutral(name) not in self._loaded:
                return name
        return None

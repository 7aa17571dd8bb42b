"""Training a model on the store's own projects."""

from collections.abc import Sequence
from pathlib import Path

from tactician_store.api.base import Base
from tactician_store.coq.installation import find_coq
from tactician_store.reporting import Progress, no_progress
from tactician_store.results import Training
from tactician_store.runtime.schedule import job_count
from tactician_store.settings import Target


class Learning(Base):
    def train(
        self,
        projects: Sequence[str] = (),
        *,
        minutes: float = 30,
        rounds: int = 2,
        folders: Sequence[str | Path] = (),
        leave_out: Sequence[Target] = (),
        fresh: bool = False,
        output: str | Path | None = None,
        flags: Sequence[str] = (),
        jobs: int | None = None,
        scheduler: str | None = None,
        progress: Progress | None = None,
    ) -> Training:
        """Train a model, and store it if it beats the one in use on files that it held out.

        The projects' files are looked for in the current folder and in `folders`. The files of
        `leave_out` play no part. With `output`, the model goes to that file and not to the store.
        """
        from tactician_store.train.training import TrainRequest, train  # slow to import

        request = TrainRequest(
            [projects] if isinstance(projects, str) else projects,
            [Path.cwd(), *map(Path, folders)],
            minutes,
            rounds,
            leave_out,
            fresh,
            None if output is None else Path(output),
            tuple(flags),
            job_count(jobs),
            scheduler,
        )
        return train(self._workers, find_coq(), request, progress or no_progress)

    def remove_model(self) -> bool:
        """Go back to the shipped model. False if the store had none of its own."""
        return self._database.remove_model()

"""Runners on made-up lemmas, for tests of the plugin alone."""

from contextlib import contextmanager

from tactician_store.coq.installation import find_coq
from tactician_store.coq.runner import Runner
from tactician_store.coq.session import Session
from tactician_store.coq.unit import Unit


class StrictSession(Session):
    """The plugin gets over a bug of its own, so a crash would look like finding nothing."""

    def _note(self, event):
        assert "fault" not in event, event["fault"]
        super()._note(event)


@contextmanager
def lemmas(tmp_path, prelude, *statements):
    """A runner at each statement in turn. None may use an earlier one."""
    path = tmp_path / "File.v"
    path.write_text(prelude + "".join(f"\nLemma goal : {each}.\nAbort." for each in statements))
    with StrictSession(find_coq(), Unit(path, "File.v", path, ()), "features") as session:

        def runners():
            for _ in statements:
                while session.next_lemma().name != "goal":
                    pass
                yield Runner(session.channel, 120)

        yield runners()

"""Without a terminal, long work prints a line now and then."""

import time

from tactician_store.cli import progress


def test_long_work_says_what_it_is_doing(monkeypatch, capsys):
    monkeypatch.setattr(progress, "LINE_SECONDS", 0.01)
    said, deadline = "", time.monotonic() + 30
    with progress.progress() as report:
        report("stdpp", 1200, 3000)
        while "] stdpp: 1,200 of 3,000\n" not in said:
            assert time.monotonic() < deadline
            time.sleep(0.02)
            said += capsys.readouterr().err


def test_short_work_says_nothing(capsys):
    with progress.progress(of_searches=True) as report:
        report("A.v:3: a", 0, 10)
    assert capsys.readouterr() == ("", "")

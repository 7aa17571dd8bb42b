"""The report's figures, against values worked out by hand."""

import csv
import re
import subprocess
import sys
from dataclasses import asdict, replace

import pytest

from tactician_store.errors import TacticianStoreError
from tactician_store.evaluate.report import compare, write_report
from tactician_store.evaluate.report.plots import binned
from tactician_store.evaluate.report.rates import wilson
from tactician_store.evaluate.report.searches import Lengths, folder_of, search_sections
from tactician_store.results import Outcome, PredictionScore, Run

# Each lemma's module and original length.
LEMMAS = {
    "a": ("Coq.Lists.List", 1),
    "b": ("Coq.Lists.List", 2),
    "c": ("Coq.Lists.SetoidList", 4),
    "d": ("Coq.Lists.List", 30),
    "e": ("Coq.Numbers.Natural.Abstract.NAdd", 7),
}


def search(name, tried, strategy="diagonal", **found):
    """`found` gives the seconds and length of each lemma that was proved."""
    outcomes = []
    for lemma in tried:
        module, original = LEMMAS[lemma]
        seconds, length = found.get(lemma, (10.0, None))
        status = "proved" if lemma in found else "unproved"
        outcome = Outcome(f"{module}.v", 1, lemma, status, seconds=seconds, length=length)
        outcomes.append(replace(outcome, module=module, original_length=original))
    configuration = {"predictor": "lshf", "strategy": strategy, "limit": None, "timeout": 10}
    versions, snapshots = {"coq": "8.16.1"}, {"Coq": 3}
    return Run(1, name, "search", configuration, versions, snapshots, len(tried), tuple(outcomes))


def changed(run, position, **fields):
    outcomes = list(run.outcomes)
    outcomes[position] = replace(outcomes[position], **fields)
    return replace(run, outcomes=tuple(outcomes))


FIRST = search("first", "abcde", a=(1.0, 3), b=(2.0, 2))
SECOND = search("second", "abcde", a=(0.5, 1), e=(9.0, 5))
HAMMER = changed(
    search("hammer", "abcde", "hammer", b=(4.0, 1), c=(3.0, 1)),
    4,
    status="error",
    message="cannot load CoqHammer: it requires this file",
)
SCORES = (
    PredictionScore("lshf", False, 100, 0.2, 0.5, 0.7, (0.2, 0.5)),
    PredictionScore("lshf", True, 100, 0.3, 0.6, 0.8, (0.3, 0.6)),
)
PREDICT = Run(2, "scores", "predict", {"project": "Coq"}, {}, {}, 2, scores=SCORES)


def read_sheet(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def words(path):
    return " ".join(re.sub(r"<[^>]*>", " ", path.read_text(encoding="utf-8")).split())


@pytest.mark.parametrize(
    ("rate", "trials", "interval"),
    [
        (0.5, 100, (0.4038, 0.5962)),
        (0.2, 10, (0.0567, 0.5098)),
        (0, 10, (0, 0.2775)),  # z² / (n + z²) = 3.8415 / 13.8415
        (1, 10, (0.7225, 1)),
        (0, 0, (0, 1)),
    ],
)
def test_wilson_intervals(rate, trials, interval):
    assert wilson(rate, trials) == pytest.approx(interval, abs=5e-5)


def test_runs_are_compared_on_shared_lemmas_only():
    other = search("other", "abcd", a=(1, 1), c=(1, 1), d=(1, 1))
    comparison = compare([SECOND, other])
    assert comparison.lemmas == 4
    rows = [(r.name, r.proved, r.rate, r.only, r.unshared) for r in comparison.runs]
    assert rows == [("second", 1, 0.25, 0, 1), ("other", 3, 0.75, 2, 0)]
    interval = pytest.approx((0.3006, 0.9544), abs=5e-5)
    assert asdict(comparison)["union"] == {"proved": 3, "rate": 0.75, "interval": interval}


def test_a_lemma_is_known_under_another_path_or_without_its_module():
    moved = changed(SECOND, 0, file="/elsewhere/List.v")
    assert compare([FIRST, changed(moved, 2, module=None, status="error")]).lemmas == 5


def test_prediction_runs_are_not_compared():
    with pytest.raises(TacticianStoreError, match="run scores scores predictions"):
        compare([FIRST, PREDICT])


def test_comparing_does_not_import_matplotlib():
    script = (
        "import sys, tactician_store.evaluate.report.compare; print('matplotlib' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"


def test_the_table_by_folder():
    [section] = search_sections([FIRST, SECOND])
    assert [prover.label for prover in section.provers] == ["first", "second", "Union"]
    assert [
        (f.name, f.lemmas, f.median, f.third_quartile, f.longest, [r.rate for r in f.rates])
        for f in section.folders
    ] == [
        ("Coq.Lists", 4, 3, 10.5, 30, [0.5, 0.25, 0.5]),
        ("Coq.Numbers", 1, 7, 7, 7, [0, 1, 1]),
        ("All", 5, 4, 7, 30, [0.4, 0.4, 0.6]),
    ]
    assert [folder_of(module) for module in ("Demo.Sort", "Top", None)] == [
        "Demo",
        "(no folder)",
        "(no folder)",
    ]


def test_coqhammer_stands_beside_the_union_of_ours():
    [section] = search_sections([FIRST, HAMMER, SECOND])
    unions = {prover.label: sorted(prover.seconds.values()) for prover in section.provers[3:]}
    assert unions == {
        "Ours": [0.5, 2, 9],
        "CoqHammer": [3, 4],
        "Ours and CoqHammer": [0.5, 2, 3, 9],
    }
    assert [(p.only, p.errors) for p in section.provers[:3]] == [(0, 0), (1, 1), (1, 0)]
    assert section.hammer_unloadable == 1
    assert section.lengths == Lengths([1, 2, 4, 7, 30], [1, 2, 7], found=[1, 2, 5])


def test_long_proofs_share_the_last_bin():
    assert binned([1, 1, 3, 20, 300]) == [2, 0, 1, *[0] * 16, 2]


def test_each_lemma_set_has_a_section_and_so_has_an_overlap():
    runs = [search("abc", "abc", c=(1, 1)), search("e", "e"), search("bcd", "bcd", d=(1, 1))]
    sections = [
        (s.lemmas, s.is_overlap, {prover.label: prover.total.proved for prover in s.provers})
        for s in search_sections(runs)
    ]
    assert sections == [
        (3, False, {"abc": 1}),
        (1, False, {"e": 0}),
        (3, False, {"bcd": 1}),
        (2, True, {"abc": 1, "bcd": 0, "Union": 1}),
    ]


def test_the_page_and_its_sheets(tmp_path):
    runs = [PREDICT, FIRST, replace(SECOND, planned=8), HAMMER]
    page, *sheets = write_report(runs, tmp_path / "new" / "r.html")
    names = ["r-runs.csv", "r-predictions.csv", "r-folders.csv", "r-outcomes.csv"]
    assert [sheet.name for sheet in sheets] == names
    for phrase in (
        "lshf without 20.0% 13.3–28.9 50.0% 40.4–59.6 70.0% 60.4–78.1",
        "Ours and CoqHammer 4 80.0% 37.6–96.4",
        "CoqHammer could not be loaded for 1 lemma.",
        "second incomplete: 5 of 8",
        "strategy hammer timeout 10 coq 8.16.1 Coq 3",
    ):
        assert phrase in words(page)
    html = page.read_text(encoding="utf-8")
    assert html.count("<svg") == 3
    assert re.findall(r'(?:href|src)="([^#][^"]*)"', html) == names
    assert [row["rate"] for row in read_sheet(sheets[1])[:3]] == ["0.2", "0.5", "0.7"]
    total = read_sheet(sheets[2])[-1]
    assert (total["folder"], total["run"], total["rate"]) == ("All", "Ours and CoqHammer", "0.8")
    assert len(read_sheet(sheets[3])) == 15


def test_stored_text_is_neither_markup_nor_a_formula(tmp_path):
    name = "=1<script>$\\x{$"
    run = changed(replace(FIRST, name=name), 0, proof="- auto.", message=" @x\udce9")
    page, *_, outcomes = write_report([run], tmp_path / "r.html")
    assert "<script>" not in page.read_text(encoding="utf-8")
    row = read_sheet(outcomes)[0]
    assert (row["run"], row["proof"], row["message"]) == (f"'{name}", "'- auto.", "' @x?")


def test_runs_with_nothing_to_show(tmp_path):
    runs = [replace(FIRST, outcomes=()), changed(search("none", "a"), 0, original_length=None)]
    page, *_ = write_report(runs, tmp_path / "r.html")
    assert "first incomplete: 0 of 5" in words(page)
    assert "0.0% 0.0–79.3" in words(page)


def test_reports_that_cannot_be_written(tmp_path):
    with pytest.raises(TacticianStoreError, match="Run `eval predict` or `eval search` first"):
        write_report([], tmp_path / "r.html")
    with pytest.raises(TacticianStoreError, match="is a folder"):
        write_report([FIRST], tmp_path)
    (tmp_path / "file").touch()
    with pytest.raises(TacticianStoreError, match="cannot write"):
        write_report([replace(FIRST, outcomes=())], tmp_path / "file" / "r.html")

import pytest

from tactician_store import TacticianStoreError, Target, read_targets

CLEAN = "file\tline\tname\nthé/A.v\t12\tadd_0\nB.v\t1203\tα'\n"
EXPECTED = [Target("thé/A.v", 12, "add_0"), Target("B.v", 1203, "α'")]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode(),
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace("\n", "\r").encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\t", ";").encode(),
        CLEAN.replace("\t", ",").replace("1203", '"1,203"').replace("12,", "12.0,").encode(),
        f"My lemmas\t\t\n\n{CLEAN}\t\t\n{CLEAN}".encode(),
        'Name \tNote\tLINE\tFile\n"add_0"\tx\t 12\tthé\\A.v\nα\'\t\t1203\tB.v'.encode(),
    ],
)
def test_a_spreadsheets_file_reads_like_a_clean_one(tmp_path, content):
    (tmp_path / "t.tsv").write_bytes(content)
    assert read_targets(tmp_path / "t.tsv") == EXPECTED


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "no header"),
        (b"A.v\t1\ta\n", "no header"),
        (b"file\tline\tname\n", "lists no lemma"),
        (b"file\tline\tname\nA.v\tten\ta\n", r"t\.tsv:2: .*'ten'"),
        (b"file\tline\tname\nA.v\t0\ta\n", r"t\.tsv:2: "),
        (b"file\tline\tname\nA.v\t1\n", r"t\.tsv:2: "),
        (b"file\tline\tname\nth\xe9.v\t1\ta\n", r"t\.tsv:2: .*UTF-8"),
    ],
)
def test_a_bad_file_names_the_place_and_the_fix(tmp_path, content, words):
    (tmp_path / "t.tsv").write_bytes(content)
    with pytest.raises(TacticianStoreError, match=words):
        read_targets(tmp_path / "t.tsv")

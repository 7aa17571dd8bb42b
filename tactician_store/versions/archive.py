"""A snapshot as one file: gzipped JSON Lines, a header and then a line for each Coq file."""

import gzip
import os
import zlib
from collections.abc import Iterator
from pathlib import Path

from pydantic import ValidationError

from tactician_store.errors import TacticianStoreError
from tactician_store.index.signatures import sign
from tactician_store.ingest.selection import project_name
from tactician_store.records import SCHEMES
from tactician_store.results import IngestReport, Snapshot
from tactician_store.store import Database
from tactician_store.store.escaping import escape, unescape
from tactician_store.versions.archive_format import FORMAT, File, Header

_LONGEST_LINE = 256 * 2**20


def export_snapshot(database: Database, snapshot: Snapshot, path: Path) -> None:
    files = database.snapshot_files(snapshot.snapshot)
    versions = database.file_versions([file.version for file in files])
    header = Header(
        format=FORMAT,
        schemes=SCHEMES,
        project=escape(snapshot.project),
        commit=snapshot.commit,
        files=len(files),
    )
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with partial.open("wb") as raw, gzip.GzipFile("", "wb", 4, raw, mtime=0) as out:
            out.write(header.model_dump_json().encode() + b"\n")
            for file in files:
                line = File.of(file.path, versions[file.version], database.recording(file.version))
                out.write(line.model_dump_json().encode() + b"\n")
        partial.replace(path)
    except OSError as error:
        raise TacticianStoreError(
            f"cannot write {path}: {error.strerror}. Choose another file."
        ) from None
    finally:
        partial.unlink(missing_ok=True)


def import_snapshot(database: Database, path: Path, name: str | None) -> IngestReport:
    files, recorded, number = {}, 0, 1
    try:
        with database.adding():
            lines = _lines(path)
            header = _header(path, next(lines, b""))
            project = project_name(name, unescape(header.project))
            for line in lines:
                number += 1
                file = File.model_validate_json(line)
                files[unescape(file.path)] = file.id
                is_new = not database.stored_versions([file.id])
                has_texts = file.texts or not file.proofs
                if is_new or (has_texts and not database.complete_versions([file.id])):
                    sign(recording := file.recording())
                    database.add_version(file.version(), recording, is_imported=True)
                    recorded += is_new
            if len(files) != header.files or not files:
                raise ValueError(f"it has {len(files)} of {header.files} files")
            snapshot = database.add_snapshot(project, files, header.commit)
    except (ValueError, IndexError, EOFError, gzip.BadGzipFile, zlib.error) as error:
        cause = error.errors()[0]["msg"] if isinstance(error, ValidationError) else error
        raise TacticianStoreError(
            f"{path}:{number}: this is not a whole export ({cause}). No snapshot was added. "
            "Copy it again, or make it with `tactician-store export`."
        ) from None
    proofs, steps, left_out = database.snapshot_counts(snapshot)
    return IngestReport(
        project, snapshot, recorded, len(files) - recorded, proofs, steps, left_out, (), ()
    )


def _lines(path: Path) -> Iterator[bytes]:
    if not path.is_file():
        raise TacticianStoreError(f"{path} is not a file. Check the path.")
    with path.open("rb") as raw:
        # Browsers and archive tools may have unpacked it.
        stream = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
        while line := stream.readline(_LONGEST_LINE + 1):
            if len(line) > _LONGEST_LINE:
                raise ValueError(f"a line is over the limit of {_LONGEST_LINE >> 20} MiB")
            if line := line.removeprefix(b"\xef\xbb\xbf").strip():
                yield line


def _header(path: Path, line: bytes) -> Header:
    header = Header.model_validate_json(line)
    if header.format > FORMAT or header.schemes != SCHEMES:
        raise TacticianStoreError(
            f"{path} was exported by a newer tactician-store. Upgrade, then import it again."
        )
    return header

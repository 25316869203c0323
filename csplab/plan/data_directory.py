"""The user's data directory, which holds the instances that configs name."""

import filecmp
import os
import tempfile
from collections.abc import Iterator
from http.client import HTTPException
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import urlopen

from csplab.formats.archives import unpack
from csplab.formats.celar import FILE_NAMES, files_in
from csplab.formats.registry import format_of
from csplab.formats.uai import evidence_beside
from csplab.model import limits
from csplab.system.errors import InputError, Refusal, placed
from csplab.system.folders import data_folder

_PIECE = 1 << 20
_TIMEOUT_SECONDS = 60


def instances_in(folder: Path) -> Iterator[Path]:
    """The instances below a folder, sorted, as paths from it."""
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        if _is_celar(Path(parent)):
            yield Path(parent).relative_to(folder)
        for path in (Path(parent, name) for name in sorted(names)):
            if format_of(path) and not path.name.startswith("."):
                yield path.relative_to(folder)


def add_data(source: str) -> list[Path]:
    """Adds all of the source or none of it. Returns its instances, as configs name them."""
    data = data_folder()
    try:
        with placed(lambda: source):
            is_url = source.lower().startswith(("http://", "https://"))
            if not is_url and data.resolve().is_relative_to(Path(source).resolve(strict=True)):
                raise Refusal("it holds the data directory, so it cannot be copied there.")
            data.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(prefix=".adding-", dir=data) as scratch:
                staged = Path(scratch, "unpacked")
                unpack(_download(source, Path(scratch, "web")) if is_url else Path(source), staged)
                if not is_url and (evidence := evidence_beside(Path(source))):
                    unpack(evidence, staged)
                return _move_in(staged, data)
    except (OSError, HTTPException, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        culprit = getattr(error, "filename", None)
        where = f" ({culprit})" if culprit and str(culprit) != source else ""
        raise InputError(f"{source}: cannot be added: {cause}{where}.") from None


def _download(url: str, folder: Path) -> Path:
    folder.mkdir()
    with urlopen(url, timeout=_TIMEOUT_SECONDS) as response:
        if response.headers.get_content_type() == "text/html":
            raise Refusal("this is a web page. Give the address of the archive that it offers.")
        promised = int(response.headers.get("Content-Length") or 0)
        limits.ARCHIVE_BYTES.check(promised, "it")
        name = Path(response.headers.get_filename() or unquote(urlsplit(url).path)).name
        path = folder / (name.lstrip(".") or "download")
        with path.open("wb") as file:
            while piece := response.read(_PIECE):
                limits.ARCHIVE_BYTES.check(file.tell() + len(piece), "it")
                file.write(piece)
            if file.tell() < promised:
                raise Refusal(f"the download ended after {file.tell():,} of {promised:,} bytes.")
    return path


def _is_celar(folder: Path) -> bool:
    return {"var.txt", "ctr.txt"} <= files_in(folder).keys()


def _move_in(staged: Path, data: Path) -> list[Path]:
    instances = list(instances_in(staged))
    if not instances:
        raise Refusal("there is no instance in it. `csplab list` shows the formats.")
    # A CELAR folder goes to celar/NAME, however deep it lay. A second of that name keeps its path.
    homes: dict[Path, Path] = {}
    for folder in sorted(instances, key=lambda path: len(path.parts)):
        home = Path("celar", folder.name.lower())
        if (staged / folder).is_dir() and home not in homes.values():
            homes[folder] = home

    def place_of(path: Path) -> Path:
        if path.parent in homes and path not in homes:
            is_part = path.name.lower().startswith(FILE_NAMES)
            return homes[path.parent] / (path.name.lower() if is_part else path.name)
        return homes.get(path, path)

    moves: dict[Path, Path] = {}
    for path in sorted(filter(Path.is_file, staged.rglob("*"))):
        place = data / place_of(path.relative_to(staged))
        _check_free(place, moves.setdefault(place, path), path, data)
    for place, path in moves.items():
        place.parent.mkdir(parents=True, exist_ok=True)
        if not place.exists():
            path.rename(place)
    return sorted(map(place_of, instances))


def _check_free(place: Path, other_source: Path, path: Path, data: Path) -> None:
    if not place.resolve().is_relative_to(data.resolve()):
        raise Refusal(f"{place} is behind a link that leads outside the data directory.")
    for other in (place, other_source):
        if other.exists() and not filecmp.cmp(other, path, shallow=False):
            raise Refusal(f"{place} is taken, by other content. Move that away, and add again.")
    if blocked := next(filter(Path.is_file, place.parents), None):
        raise Refusal(f"{blocked} is a file, where a folder is needed. Move it away.")

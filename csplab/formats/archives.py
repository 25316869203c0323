"""Unpacks a folder, an archive or a single file, and lets nothing out of the target folder."""

import lzma
import re
import shutil
import tarfile
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path, PureWindowsPath

from csplab.model import limits
from csplab.system.errors import Refusal, quoted

_SUFFIX = re.compile(r"\.(zip|tgz|tbz2?|txz|tar(\.\w+)?)$", re.I)
_DAMAGE_ERRORS = (tarfile.TarError, zipfile.BadZipFile, lzma.LZMAError, zlib.error, EOFError)
_CLUTTER = shutil.ignore_patterns(".git", "__MACOSX", "._*")


def unpack(source: Path, target: Path) -> None:
    """A folder or an archive becomes one folder in `target`."""
    target.mkdir(exist_ok=True)
    if source.is_dir():
        _check((path.name, path.stat().st_size) for path in source.rglob("*"))
        shutil.copytree(source, target / source.resolve().name, False, _CLUTTER, shutil.copyfile)
    elif source.is_file() and (
        zipfile.is_zipfile(source) or _SUFFIX.search(source.name) or tarfile.is_tarfile(source)
    ):
        unpacked = target.with_name(_SUFFIX.sub("", source.name).strip(".") + ".unpacked")
        _extract(source, unpacked)
        names = [path.name for path in unpacked.glob("*")]
        tops = [unpacked / name for name in set(names) - _CLUTTER(unpacked, names)]
        if len(tops) == 1 and tops[0].is_dir():
            shutil.copytree(tops[0], target / tops[0].name, ignore=_CLUTTER)
        elif tops:
            shutil.copytree(unpacked, target / unpacked.stem, ignore=_CLUTTER)
    else:
        _check([(source.name, source.stat().st_size)])
        shutil.copyfile(source, target / source.name)


def _extract(source: Path, folder: Path) -> None:
    try:
        if zipfile.is_zipfile(source):
            with zipfile.ZipFile(source) as zipped:
                _check((entry.filename, entry.file_size) for entry in zipped.infolist())
                for entry in zipped.infolist():
                    entry.filename = entry.filename.replace("\\", "/")  # As Windows may write it.
                zipped.extractall(folder, zipped.infolist())
        else:
            with tarfile.open(source) as tarred:
                _check((entry.name, entry.size) for entry in tarred)
                if links := [
                    entry.name for entry in tarred if not (entry.isfile() or entry.isdir())
                ]:
                    raise Refusal(
                        f"{quoted(links[0])} is a link or a device, and only files are taken."
                    )
                # Python takes a missing header for the end, which a block of zeros has to mark.
                tarred.fileobj.seek(tarred.offset)
                if tarred.fileobj.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
                    raise EOFError
                tarred.extractall(folder, filter="data")
    except _DAMAGE_ERRORS:
        raise Refusal("the archive is damaged or cut off, or is neither zip nor tar.") from None
    except (RuntimeError, NotImplementedError) as error:  # A password, or a rare compression.
        raise Refusal(f"the archive cannot be opened: {error}. Unpack it, and add that.") from None


def _check(members: Iterable[tuple[str, int]]) -> None:
    """Takes their names and sizes, before any is written."""
    total = 0
    for count, (name, size) in enumerate(members, 1):
        total += size
        limits.ARCHIVE_FILES.check(count, "it")
        limits.ARCHIVE_BYTES.check(total, "it")
        if PureWindowsPath(name).anchor or ".." in PureWindowsPath(name).parts:
            raise Refusal(f"{quoted(name)} would land outside the data directory.")

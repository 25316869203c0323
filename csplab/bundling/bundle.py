"""Writes the zip file, with a README and the exact versions of the libraries."""

import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fnmatch import fnmatch
from hashlib import sha256
from importlib.metadata import distribution, packages_distributions
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from csplab.algorithms.base import PROGRAM
from csplab.bundling.contents import Contents
from csplab.formats.yaml.document import block, flow
from csplab.plan.plugins.helper_files import imported_packages
from csplab.plan.plugins.plugin import Plugin
from csplab.plan.runs import distinct
from csplab.store.database import FILE_NAME, Store
from csplab.store.portable import write_portable
from csplab.system.errors import InputError

_PACKAGE = Path(__file__).parents[1]

_README = """\
# {name}

These are {runs:,} runs, all that made them, and the source of csplab, under the MIT license.
The runs were made with:

{machines}

## Confirm the runs

Use Python {python}, in this folder:

```sh
python3 -m venv .venv
.venv/bin/pip install -r requirements.txt
.venv/bin/python -m csplab replay results --all
```

That makes each repeatable run again, and exits with 1 if any differs. A run that followed the
clock, as an outside solver's does, cannot be repeated, so its answer is verified instead.

## Make the tables and plots

```sh
.venv/bin/python -m csplab report results
```

Then open `results/report/report.html`. To make all the runs anew:

```sh
.venv/bin/python -m csplab run config.yaml -o anew
```

{programs}
## Instances

{instances}
"""


def write_bundle(store: Store, target: Path, without: Sequence[str]) -> list[str]:
    """Returns a line on each instance. `without` has patterns for those to leave out."""
    contents = Contents(store)
    for pattern in without:
        if not any(_matches(name, [pattern]) for name in contents.instances):
            hint = f"They are like {next(iter(contents.instances))}." if contents.instances else ""
            raise InputError(f"--without {pattern}: it matches no instance file. {hint}")
    left_out = {name for name in contents.instances if _matches(name, without)}
    of_instance = {file: name for name, files in contents.instances.items() for file in files}
    files = {n: path for n, path in contents.files.items() if of_instance.get(n) not in left_out}
    for name, path in files.items():
        if name not in of_instance:
            _require_no_local_path(path, contents)
    for path in sorted(_PACKAGE.rglob("*")):
        if path.is_file() and "__pycache__" not in path.parts:
            files[f"csplab/{path.relative_to(_PACKAGE).as_posix()}"] = path
    with TemporaryDirectory(dir=target.parent) as scratch:  # So that a failure leaves no half file.
        copy = files[f"results/{FILE_NAME}"] = Path(scratch, FILE_NAME)
        write_portable(store, copy, contents.config, contents.paths, contents.without_folders)
        packed = Path(scratch, "bundle.zip")
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            for name, text in _texts(store, contents, left_out):
                archive.writestr(name, text)
            for name, path in files.items():
                archive.write(path, name)
        packed.replace(target)
    return [f"{'Left out' if n in left_out else 'Included'}: {n}" for n in contents.instances]


def _matches(name: str, patterns: Sequence[str]) -> bool:
    """By its path, its name, or a folder that it lies in."""
    path = PurePosixPath(name)
    ways = name, path.name, *map(str, path.parents[:-1])
    return any(fnmatch(way, pattern.rstrip("/")) for way in ways for pattern in patterns)


def _require_no_local_path(path: Path, contents: Contents) -> None:
    content = path.read_bytes()
    for folder in contents.local_folders():
        if (place := content.find(bytes(folder) + b"/")) >= 0:
            line = content.count(b"\n", 0, place) + 1
            raise InputError(
                f"{path}:{line}: it names {folder}, which a referee has not got, and should not "
                "see. Make that path relative, and run again."
            )


def _texts(store: Store, contents: Contents, left_out: set[str]) -> Iterator[tuple[str, str]]:
    machines, experiment = store.environments(), store.experiment()
    if not machines:
        raise InputError("No run is stored yet, so there is nothing to bundle.")
    inputs = {n: own for p in contents.parts for n, own in store.editions.used_by(p.key).items()}
    modules = [part.plugin_origin.split(".")[0] for part in contents.parts if part.plugin_origin]
    then = machines[-1] | {"ortools": inputs.get("OR-Tools", "")}
    modules += ["ortools"] * bool(then["ortools"])
    yield "requirements.txt", "\n".join([*pinned(modules, contents.plugins, then), ""])
    yield "config.yaml", block(contents.config)

    programs = ", ".join(n.removeprefix(PROGRAM) for n in inputs if n.startswith(PROGRAM))
    lines = ["Generated instances come from their seeds.\n"]
    if left_out:
        lines.append("To confirm the runs on a file that is left out, put it at its path.\n")
    for name, files in contents.instances.items():
        for file in files:
            digest = sha256(contents.files[file].read_bytes()).hexdigest()
            lines.append(f"- {flow(file)}, SHA-256 {digest}{', left out' * (name in left_out)}")
    readme = _README.format(
        name=flow(experiment.options.name).strip('"'),
        runs=sum(map(store.count_stored, distinct(experiment.arms))),
        machines="\n".join("- " + ", ".join(map(" ".join, own.items())) for own in machines),
        python=then["python"].rpartition(".")[0],
        programs=f"That also needs these programs: {programs}.\n" * bool(programs),
        instances="\n".join(lines).strip(),
    )
    yield "README.md", readme


NEEDED = (
    *("click", "filelock", "jinja2", "matplotlib", "mpmath", "numba", "numpy", "packaging"),
    *("pandas", "platformdirs", "psutil", "pydantic", "pyyaml", "scipy", "tqdm"),
)
"""As in pyproject.toml. A clone runs without being installed, and so has no metadata to ask."""


def pinned(modules: Iterable[str], plugins: Iterable[Plugin], then: Mapping[str, str]) -> list[str]:
    """For csplab, these modules and what the plug-ins import. `then` has the runs' own versions."""
    files = (file for own in plugins for file in ((own.origin, own.text or ""), *own.imported))
    wanted = set(modules).union(*(imported_packages(*file) for file in files)) - {"csplab"}
    owners = packages_distributions()
    waiting, versions = [*NEEDED, *(own for m in wanted for own in owners.get(m, ()))], {}
    for name in map(canonicalize_name, waiting):  # It grows meanwhile.
        if name not in versions and name != "csplab":
            versions[name] = then.get(name) or distribution(name).version
            waiting += _needed_by(name)
    return [f"{name}=={version}" for name, version in sorted(versions.items())]


def _needed_by(name: str) -> Iterator[str]:
    for own in map(Requirement, distribution(name).requires or ()):
        if not own.marker or own.marker.evaluate({"extra": ""}):
            yield own.name

"""The exact versions of the libraries that an experiment needs."""

from collections.abc import Iterable, Iterator, Mapping
from importlib.metadata import distribution, packages_distributions

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from csplab.plan.plugins import Plugin
from csplab.plan.plugins.helper_files import imported_packages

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

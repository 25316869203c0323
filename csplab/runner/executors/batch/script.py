"""The job script, from the config's `cluster:` section and the site's own Dask settings."""

import os
import re
import shlex
import site
from pathlib import Path
from typing import Any
from unittest.mock import patch

import dask

from csplab.config.resources import BatchSystem

_WORKER_CLASS = "csplab.runner.executors.batch.scheduler.WorkerWithoutHttp"
_NAME = "@WORKER_NAME@"
_EARLIER_KEYS = {
    "job-extra-directives": "job-extra",
    "job-script-prologue": "env-extra",
    "worker-extra-args": "extra",
}
_SET_HERE = ("log-directory", "job-cpu", "job-mem", "resource-spec", *_EARLIER_KEYS.values())
_SLURM_SIZE = re.compile(r"(?<!\S)(?:-c\s*\d+|--(?:cpus-per-task|mem|mem-per-cpu)[= ]\S+)")
_MEMORY = re.compile(r"(\b(?:v?mem|[hs]_(?:vmem|rss|data)|(?:m_)?mem_free|virtual_free)=)[\w.]+")


def site_setting(options: BatchSystem, key: str) -> Any:
    """What Dask's config files or environment variables say for this batch system, or None."""
    return dask.config.get(f"jobqueue.{options.system}.{key}", None)


def site_folder(options: BatchSystem, key: str) -> Path | None:
    if folder := site_setting(options, key):
        return Path(os.path.expandvars(folder)).expanduser().absolute()
    return None


def _site_list(options: BatchSystem, key: str) -> list[str]:
    """Dask also reads each of these under an earlier name."""
    return list(site_setting(options, key) or site_setting(options, _EARLIER_KEYS[key]) or [])


def all_directives(options: BatchSystem) -> list[str]:
    """The config's come last, so that they win. So do its cores and its memory."""
    of_site = _site_list(options, "job-extra-directives")
    if options.system == "slurm":
        of_site = [rest for line in of_site if (rest := _SLURM_SIZE.sub("", line).strip())]
    else:
        of_site = [_with_own_sizes(line, options) for line in of_site]
    return [*of_site, *options.directives]


def on_whole_cores(options: BatchSystem) -> BatchSystem:
    """Slurm would count each thread of a core as a CPU."""
    lines = " ".join(all_directives(options))
    if options.system != "slurm" or re.search(r"--hint|-per-core|(^| )-B|--extra-node", lines):
        return options
    return options.model_copy(update={"directives": ["--hint=nomultithread", *options.directives]})


def _with_own_sizes(request: str, options: BatchSystem) -> str:
    """A site's request, in its own words but with the config's numbers."""
    request = re.sub(r"(\b(?:ncpus|ppn)=|-pe \S+ )[\d-]+", rf"\g<1>{options.cores}", request)
    return _MEMORY.sub(rf"\g<1>{_memory_of(options)}", request)


def _memory_of(options: BatchSystem) -> str:
    """SGE's is for each core."""
    if options.system == "sge":
        return f"{options.memory // options.cores // 2**20}M"
    return f"{-(-options.memory // 2**20)}MB"


def _search_path() -> list[str]:
    """Only Slurm passes our environment on, and a clone of csplab is found by nothing else."""
    folders = [
        str(Path(f).absolute()) for f in os.environ.get("PYTHONPATH", "").split(os.pathsep) if f
    ]
    root = str(Path(__file__).parents[4])
    if root not in (*folders, *site.getsitepackages(), site.getusersitepackages()):
        folders.append(root)
    path = shlex.quote(os.pathsep.join(folders))
    return [f"export PYTHONPATH={path}${{PYTHONPATH:+:$PYTHONPATH}}"] if folders else []


class JobScripts:
    """Writes the script of each job. They differ only in the name of the worker and its log."""

    def __init__(
        self, options: BatchSystem, address: str, folder: Path, worker_arguments: list[str]
    ) -> None:
        self._folder = folder
        self._logs = site_folder(options, "log-directory") or folder
        self._logs.mkdir(parents=True, exist_ok=True)
        arguments = [*worker_arguments, "--no-dashboard", "--worker-class", _WORKER_CLASS]
        job_class = _job_class(options.system)
        header = _header_options(options, self.log_of(_NAME))
        prologue = [*_search_path(), *_site_list(options, "job-script-prologue"), *options.prologue]
        arguments = [*_site_list(options, "worker-extra-args"), *map(shlex.quote, arguments)]
        with dask.config.set({f"jobqueue.{options.system}.{key}": None for key in _SET_HERE}):
            job = job_class(
                address,
                name=_NAME,
                job_name="csplab",
                cores=options.cores,
                processes=1,  # Its threads only supervise, so the instances travel once to a job.
                memory=f"{options.memory}B",
                walltime=options.walltime,
                queue=options.queue,
                interface=options.interface,
                python=options.python,
                protocol="tls",
                job_script_prologue=prologue,
                worker_extra_args=arguments,
                **header,
            )
        self._template: str = job.job_script()

    def write(self, name: str) -> Path:
        script = self._folder / "job.sh"
        script.write_text(self._template.replace(_NAME, name))
        return script

    def log_of(self, name: str) -> Path:
        """Where the job writes, unless a directive names another file."""
        return self._logs / f"{name}.log"


def _job_class(system: str) -> Any:
    """Imports dask-jobqueue, but keeps it from setting its handler for Ctrl-C.

    That handler exits with code 0, as if all went well, and only the main thread can set one.
    """
    with patch("signal.signal"):
        from dask_jobqueue import pbs, sge, slurm
    return {"slurm": slurm.SLURMJob, "pbs": pbs.PBSJob, "sge": sge.SGEJob}[system]


def _header_options(options: BatchSystem, log: Path) -> dict[str, Any]:
    directives = all_directives(options)
    if not any(re.match(r"-o|--output", line) for line in directives):
        # Slurm would expand a % in the path.
        path = str(log).replace("%", "%%") if options.system == "slurm" else str(log)
        joined = ["-j oe"] if options.system == "pbs" else []
        directives = [f"-o {shlex.quote(path)}", *joined, *directives]
    if options.system == "slurm":
        return {"account": options.account, "job_extra_directives": directives}

    resources = _with_own_sizes(site_setting(options, "resource-spec") or "", options)
    if options.system == "pbs":
        if not re.search("ncpus=|ppn=", resources):
            directives = [f"-l {resources}", *directives] if resources else directives
            resources = ""
        elif not _MEMORY.search(resources):
            joint = ":" if resources.startswith("select=") else ","
            resources = re.sub(r"^[^,]*", rf"\g<0>{joint}mem={_memory_of(options)}", resources)
        header = {"account": options.account, "resource_spec": resources or None}
        return header | {"job_extra_directives": directives}

    # SGE's names for cores and memory differ from site to site, so Dask asks for neither.
    if options.cores > 1 and not any(line.startswith("-pe ") for line in directives):
        directives = [f"-pe smp {options.cores}", *directives]
    if not _MEMORY.search(" ".join([resources, *directives])):
        resources = ",".join(filter(None, [f"mem_free={_memory_of(options)}", resources]))
    header = {"project": options.account, "resource_spec": resources or None}
    return header | {"job_extra_directives": directives}

"""Job scripts and the scheduler, which need no batch system."""

import subprocess
import sys

import pytest

pytest.importorskip("distributed")
pytest.importorskip("cryptography")

import dask
from distributed import Security

from csplab.config.resources import BatchSystem
from csplab.runner.executors.batch.scheduler import Roster, running_scheduler
from csplab.runner.executors.batch.script import JobScripts
from csplab.runner.executors.cluster import connected, dask_silenced
from csplab.system.errors import InputError
from tests.clusters import free_port
from tests.conftest import ROOT, SMALL


def options(system="slurm", **more):
    return BatchSystem(system=system, cores=8, memory="16 GiB", **({"interface": "lo"} | more))


def script(folder, given):
    scripts = JobScripts(given, "tls://127.0.0.1:1", folder, ["--tls-key", "a b/key"])
    return scripts.write("first").read_text()


@pytest.mark.parametrize(
    ("system", "lines"),
    [
        ("slurm", ["#SBATCH --cpus-per-task=8", "#SBATCH --mem=16G", "#SBATCH -p long", "-A lab"]),
        ("pbs", ["#PBS -l select=1:ncpus=8:mem=16GB", "#PBS -q long", "#PBS -A lab", "-j oe"]),
        ("sge", ["#$ -l mem_free=2048M", "#$ -pe smp 8", "#$ -q long", "#$ -P lab"]),
    ],
)
def test_job_scripts(tmp_path, system, lines):
    text = script(tmp_path, options(system, queue="long", account="lab", walltime="12:00:00"))
    for words in (*lines, "12:00:00", "--nthreads 8", "--name first", "--tls-key 'a b/key'"):
        assert words in text
    assert f" -o {tmp_path}/first.log\n" in text


@pytest.mark.parametrize("call", ["write()", "ThreadPoolExecutor().submit(write).result()"])
def test_any_thread_can_write_the_first_script_and_ctrl_c_stays_as_it_was(tmp_path, call):
    program = f"""
import pathlib, signal, sys
from concurrent.futures import ThreadPoolExecutor
from tests.runner.executors.batch.test_settings import options, script

def write():
    assert "#SBATCH" in script(pathlib.Path(sys.argv[1]), options())

before = signal.getsignal(signal.SIGINT)
assert "dask_jobqueue" not in sys.modules
{call}
assert signal.getsignal(signal.SIGINT) == before
"""
    subprocess.run([sys.executable, "-c", program, tmp_path], cwd=ROOT, check=True)


def test_the_script_has_the_sites_settings_and_then_the_configs(tmp_path):
    site = {
        "job-extra-directives": ["--qos=site"],
        "job-script-prologue": ["module load site"],
        "worker-extra-args": ["--worker-port", "9000:9100"],
        "log-directory": str(tmp_path / "logs"),
        "queue": "usual",
        "account": "everyone",
    }
    given = options(directives=["--qos=own"], prologue=["module load own"], account="lab")
    with dask.config.set({f"jobqueue.slurm.{key}": value for key, value in site.items()}):
        text = script(tmp_path, given)
    for words in (
        "#SBATCH --qos=site\n#SBATCH --qos=own\n",
        "module load site\nmodule load own\n",
        "--worker-port 9000:9100",
        f"-o {tmp_path}/logs/first.log",
        "-p usual",
        "-A lab",
    ):
        assert words in text


def test_the_scheduler_has_the_sites_address_and_takes_only_our_credentials(monkeypatch):
    ours, port = Security.temporary(), free_port()
    site = {"port": port, "interface": "lo", "protocol": "tcp"}
    with (
        dask_silenced(),
        dask.config.set({"jobqueue.slurm.scheduler-options": site}),
        running_scheduler(options(interface="only-on-nodes"), ours, Roster()) as scheduler,
    ):
        assert scheduler.address == f"tls://127.0.0.1:{port}"
        with connected(scheduler.address, ours) as connection:
            assert connection.thread_counts() == {}
        monkeypatch.setattr("csplab.runner.executors.cluster._CONNECT_SECONDS", 0.5)
        other = Security.temporary()
        other.tls_ca_file = ours.tls_ca_file  # It trusts the scheduler, so that side has to refuse.
        for scheme, security in (("tcp", None), ("tls", None), ("tls", other)):
            with (
                pytest.raises(InputError, match="no Dask scheduler answers"),
                connected(f"{scheme}://127.0.0.1:{port}", security),
            ):
                pass


def test_mistakes_are_named_and_leave_nothing(lab, monkeypatch):
    monkeypatch.setenv("PATH", str(lab.folder))  # No batch system can be reached.
    for interface, cause in (("lo", "sbatch could not be run"), ("ib99", "'ib99' is not a valid")):
        section = f"cluster: {{system: slurm, cores: 1, memory: 1 GB, interface: {interface}}}"
        assert cause in lab("run", lab.config(SMALL + section), "-o", "out", code=2).stderr
    assert not list(lab.folder.glob(".csplab-jobs-*"))


@pytest.mark.parametrize(
    ("system", "site", "wanted"),
    [
        ("slurm", {"job-cpu": 1, "job-mem": "4G"}, "--cpus-per-task=8\n#SBATCH --mem=16G"),
        ("slurm", {"job-extra": ["--mem=4G", "--qos=a"], "extra": ["--x"]}, "--qos=a"),
        ("pbs", {"resource-spec": "select=1:ncpus=1:mem=4GB:os=a"}, "ncpus=8:mem=16384MB:os=a"),
        ("pbs", {"resource-spec": "nodes=1:ppn=1"}, "nodes=1:ppn=8,mem=16384MB"),
        ("sge", {"resource-spec": "h_vmem=4G"}, "-l h_vmem=2048M\n"),
    ],
)
def test_the_configs_cores_and_memory_win_over_the_sites(tmp_path, system, site, wanted):
    with dask.config.set({f"jobqueue.{system}.{key}": value for key, value in site.items()}):
        text = script(tmp_path, options(system))
    assert wanted in text
    assert "4G" not in text
    assert (" --x " in text) == ("extra" in site)
    assert str(ROOT) in next(line for line in text.split("\n") if "export PYTHONPATH" in line)

"""`csplab run` on a real Slurm: scripts/with-slurm scripts/test THIS_FILE"""

import os
import random
import signal
import socket
import ssl
import stat
import subprocess
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from tests.clusters import stored_runs
from tests.conftest import ROOT, SMALL, WITH_FAULTY, has_ended, wait_until

pytestmark = pytest.mark.skipif(
    os.environ.get("CSPLAB_TEST_SLURM", "none") != os.environ.get("SLURM_CONF"),
    reason="needs the private Slurm that scripts/with-slurm starts",
)

ENDLESS = WITH_FAULTY.replace("count: 2", "count: 100_000") + "  - {name: faulty, pause: 0.3}\n"
KILLS = int(os.environ.get("CSPLAB_KILLS", 4))
PATIENCE_SECONDS = 240


def slurm(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


class Sweep:
    """One `csplab run`, on a partition of its own so that tests can run side by side."""

    def __init__(self, lab):
        self.lab, self.partition, self.process = lab, uuid.uuid4().hex, None
        slurm("scontrol", "create", f"PartitionName={self.partition}", "Nodes=ALL")

    def start(self, text=ENDLESS, **cluster):
        usual = {"system": "slurm", "cores": 1, "memory": "2 GB", "interface": "lo"}
        section = usual | {"queue": self.partition} | cluster
        self.config = self.lab.config(f"{text}cluster: {section}\n")
        with Path("log").open("w") as log:
            self.process = psutil.Popen(
                [sys.executable, "-m", "csplab", "run", self.config, "-o", "out"],
                env=os.environ | {"PYTHONPATH": str(ROOT)},
                stdout=subprocess.DEVNULL,
                stderr=log,
                start_new_session=True,
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )

    @property
    def log(self):
        return Path("log").read_text()

    def jobs(self, states="PENDING,RUNNING"):
        return slurm("squeue", "-h", "-p", self.partition, "-t", states, "-o", "%i").split()

    def set_state(self, state):
        """DOWN takes jobs and starts none, and DRAIN refuses them."""
        slurm("scontrol", "update", f"PartitionName={self.partition}", f"State={state}")

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (found := condition()):
            assert self.process.poll() is None, self.log
            assert time.monotonic() < deadline, self.log
            time.sleep(0.2)
        return found

    def until_said(self, words):
        self.until(lambda: words in self.log)

    def until_more_runs(self):
        before = stored_runs()
        self.until(lambda: stored_runs() > before)

    def job_processes(self):
        """They are known by the environment that Slurm gives them."""
        return [
            process
            for process in psutil.process_iter(["environ"])
            if (process.info["environ"] or {}).get("SLURM_JOB_PARTITION") == self.partition
        ]

    def has_left_nothing(self):
        return not self.jobs() and not list(Path().glob(".csplab-jobs-*"))

    def ends_with(self, code):
        assert self.process.wait(PATIENCE_SECONDS) == code, self.log
        assert self.has_left_nothing()
        wait_until(lambda: not self.job_processes())

    def interrupt(self):
        os.killpg(self.process.pid, signal.SIGINT)
        self.ends_with(130)
        assert "Traceback" not in self.log


@pytest.fixture
def sweep(lab):
    made = Sweep(lab)
    yield made
    if made.process:
        with suppress(psutil.NoSuchProcess):
            made.process.kill()
        made.process.wait()
    slurm("scancel", "-p", made.partition)


def held_back(count, pause):
    """A sweep that cannot end before a file named `go` exists, on however slow a machine."""
    return (
        f"plugins: [{Path(__file__).with_name('waiting.py')}]\n"
        + SMALL.replace("count: 2", f"count: {count}")
        + f"  - {{name: waiting, pause: {pause}}}\n"
    )


def assert_it_ends_as_the_pool_does(lab, sweep, runs):
    Path("go").touch()
    sweep.ends_with(0)
    assert f"{runs} computed, 0 already done, 0 failed" in sweep.log
    assert "died at the start" not in sweep.log
    lab("run", sweep.config, "-o", "local", "-j", 1)
    assert lab.results() == lab.results("local")
    assert stored_runs() == runs


def test_a_job_that_reaches_its_walltime_is_replaced(lab, sweep):
    """Slurm's shortest walltime is a minute, and it looks for jobs that are over it every 30 s."""
    sweep.start(held_back(count=10, pause=10), walltime="00:01:00")
    sweep.until_said("has ended (TIMEOUT), and is replaced")
    assert_it_ends_as_the_pool_does(lab, sweep, runs=90)


def test_scancel_at_random_moments_loses_and_doubles_nothing(lab, sweep):
    rng = random.Random(KILLS)
    sweep.start(held_back(count=20 * KILLS, pause=1), jobs=2)
    for _ in range(KILLS):
        sweep.until_more_runs()
        time.sleep(rng.uniform(0, 3))
        slurm("scancel", rng.choice(sweep.until(sweep.jobs)))
    assert_it_ends_as_the_pool_does(lab, sweep, runs=180 * KILLS)


def test_queued_jobs_and_refused_replacements_are_said_and_waited_for(sweep):
    sweep.set_state("DOWN")
    sweep.start()
    sweep.until_said("queued (PartitionDown)")
    for _ in range(4):
        (job,) = sweep.until(sweep.jobs)
        slurm("scancel", job)
        sweep.until_said(f"Job {job} has ended (CANCELLED)")
    (job,) = sweep.until(sweep.jobs)
    sweep.set_state("DRAIN")
    slurm("scancel", job)
    sweep.until_said("Trying again in 4 s")
    assert "sbatch exited with 1" in sweep.log
    sweep.set_state("UP")
    sweep.until_more_runs()
    sweep.interrupt()


@pytest.mark.parametrize("directives", [[], ["--output=own-%j.txt"]])
def test_jobs_that_die_at_their_start_end_it_with_their_log(sweep, directives):
    sweep.start(python="/no/such/python", jobs=2, directives=directives)
    sweep.ends_with(2)
    assert "/no/such/python: No such file or directory" in sweep.log
    assert "times in a row" in sweep.log


def test_a_refused_first_job_is_an_error(sweep):
    sweep.start(queue="nowhere")
    sweep.ends_with(2)
    assert "invalid partition specified: nowhere" in sweep.log


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL], ids=lambda how: how.name)
def test_neither_a_running_nor_a_queued_job_outlives_run(sweep, how):
    sweep.start(jobs=2)
    sweep.until_more_runs()
    sweep.set_state("DOWN")
    slurm("scancel", sweep.jobs()[-1])
    sweep.until_said("queued (PartitionDown)")
    children = sweep.process.children()
    os.killpg(sweep.process.pid, how)
    if how == signal.SIGTERM:
        sweep.ends_with(143)
    wait_until(sweep.has_left_nothing)
    wait_until(lambda: not sweep.job_processes())
    wait_until(lambda: all(has_ended(child.pid) for child in children))


def test_the_credentials_are_private_and_every_port_asks_for_them(lab, sweep, monkeypatch):
    from distributed import Security

    from csplab.runner.executors.cluster import connected, dask_silenced

    lab.folder = lab.folder / "my 100% project"
    lab.folder.mkdir()
    monkeypatch.chdir(lab.folder)
    sweep.start()
    sweep.until_more_runs()
    (folder,) = Path().glob(".csplab-jobs-*")
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700
    assert {stat.S_IMODE(path.stat().st_mode) for path in folder.glob("*.pem")} == {0o600}
    assert "PRIVATE KEY" not in (folder / "job.sh").read_text()

    def ports(*processes):
        sockets = (each for process in processes for each in process.net_connections())
        return {each.laddr for each in sockets if each.status == psutil.CONN_LISTEN}

    (scheduler,), others = ports(sweep.process), ports(*sweep.job_processes())
    assert len(others) == 2  # The worker, and the process that restarts it.
    for address in (scheduler, *others):
        assert address.ip == "127.0.0.1"
        assert_asks_for_a_certificate(address)
    ca, cert, key = (str(folder / f"tls-{name}.pem") for name in ("ca-file", "cert", "key"))
    ours = Security(tls_ca_file=ca, tls_client_cert=cert, tls_client_key=key)
    with dask_silenced(), connected(f"tls://127.0.0.1:{scheduler.port}", ours) as connection:
        assert list(connection.thread_counts().values()) == [1]
    sweep.interrupt()


def assert_asks_for_a_certificate(address):
    """The TLS handshake gets as far as the server's certificate, and no data follows it."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    with context.wrap_socket(socket.create_connection(address, PATIENCE_SECONDS)) as stranger:
        assert stranger.getpeercert(binary_form=True)
        with suppress(ssl.SSLError, ConnectionError):
            assert stranger.recv(1) == b""

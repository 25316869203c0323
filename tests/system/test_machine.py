"""Made-up trees of control groups, laid out as Linux has them."""

import pytest

from csplab.system import machine
from csplab.system.machine import cpu_quota, memory_limit

VERSION_2 = "30 23 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
VERSION_1 = """\
32 23 0:29 / /sys/fs/cgroup rw - tmpfs tmpfs rw,mode=755
33 32 0:30 {top} /sys/fs/cgroup/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct
34 32 0:31 {top} /sys/fs/cgroup/memory rw master:9 - cgroup cgroup rw,memory
35 32 0:32 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw
"""


def limits(root, mounts, groups, files):
    contents = {f"sys/fs/cgroup/{name}": f"{value}\n" for name, value in files.items()}
    for name, text in {
        "proc/self/mountinfo": mounts,
        "proc/self/cgroup": groups,
        **contents,
    }.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    return cpu_quota(root), memory_limit(root)


def test_a_job_is_bound_by_the_groups_above_it_and_not_by_those_beside_it(tmp_path):
    files = {
        "slurm/memory.max": 9000,
        "slurm/cpu.max": "250000 100000",
        "slurm/job_7/memory.max": 4000,
        "slurm/job_7/cpu.max": "400000 100000",
        "slurm/job_7/step_0/memory.max": "max",
        "slurm/job_7/step_0/cpu.max": "max 100000",
        "slurm/job_8/memory.max": 1000,
        "slurm/job_8/cpu.max": "50000 100000",
    }
    assert limits(tmp_path, VERSION_2, "0::/slurm/job_7/step_0\n", files) == (2.5, 4000)


def test_version_1_has_a_tree_for_each_controller(tmp_path):
    files = {
        "memory/memory.limit_in_bytes": 9223372036854771712,
        "memory/slurm/job_7/memory.limit_in_bytes": 4000,
        "memory/slurm/job_7/step_0/memory.limit_in_bytes": 9223372036854771712,
        "memory/user/memory.limit_in_bytes": 1,
        "cpu,cpuacct/cpu.cfs_quota_us": -1,
        "cpu,cpuacct/cpu.cfs_period_us": 100000,
        "cpu,cpuacct/user/cpu.cfs_quota_us": 150000,
        "cpu,cpuacct/user/cpu.cfs_period_us": 50000,
    }
    groups = "5:memory:/slurm/job_7/step_0\n4:cpu,cpuacct:/user\n1:name=systemd:/x\n0::/\n"
    assert limits(tmp_path, VERSION_1.format(top="/"), groups, files) == (3, 4000)


def test_a_container_sees_only_its_own_branch(tmp_path):
    files = {"memory/memory.limit_in_bytes": 4000, "memory/inner/memory.limit_in_bytes": 3000}
    mounts = VERSION_1.format(top=r"/docker/a\040b")
    assert limits(tmp_path, mounts, "5:memory:/docker/a b/inner\n", files) == (None, 3000)
    assert limits(tmp_path, mounts, "5:memory:/elsewhere\n", files) == (None, None)
    files = {"memory.max": 2000, "cpu.max": "50000 100000"}
    assert limits(tmp_path, VERSION_2, "0::/\n", files) == (0.5, 2000)


def test_what_is_missing_or_unreadable_is_no_limit(tmp_path):
    assert (cpu_quota(tmp_path), memory_limit(tmp_path)) == (None, None)
    files = {"memory.max": "", "cpu.max": "100 0"}
    assert limits(tmp_path, "nonsense\n" + VERSION_2, "\n0::/gone\n", files) == (None, None)


@pytest.mark.parametrize(("quota", "cores"), [(None, 8), (0.5, 1), (2.5, 2), (64, 8)])
def test_workers_fit_the_quota(monkeypatch, quota, cores):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: set(range(8)), raising=False)
    monkeypatch.setattr(machine, "cpu_quota", lambda: quota)
    assert machine.usable_cores() == cores


def test_the_memory_check_uses_the_limit(monkeypatch):
    monkeypatch.setattr(machine, "memory_limit", lambda: 4000)
    assert machine.total_memory.__wrapped__() == 4000

"""On made-up /proc and cgroup trees, for a machine with 16 cores."""

import os
import subprocess
import sys

import pytest

from engine.timing.cores import available_cores
from tests.commands import ROOT

V1 = "cgroup cgroup rw,cpu,cpuacct"
V2 = "cgroup2 cgroup2 rw,nsdelegate"


@pytest.fixture
def cores(tmp_path, monkeypatch):
    def count(membership, mounts, files):
        lines = ["20 1 8:1 / / rw - ext4 /dev/sda1 rw"]
        for root, folder, kind in mounts:
            point = str(tmp_path / folder).replace(" ", r"\040")
            lines.append(f"30 20 0:26 {root} {point} rw,nosuid shared:4 - {kind}")
        for name, text in {"cgroup": membership, "mountinfo": "\n".join(lines), **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text + "\n")
        return available_cores(str(tmp_path))

    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(16)), raising=False)
    return count


def v1_quota(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": str(quota), f"{folder}/cpu.cfs_period_us": "100000"}


@pytest.mark.parametrize(
    ("limit", "expected"),
    [
        ("200000 100000", 2),
        ("150000 50000", 3),
        ("250000 100000", 3),
        ("1000 100000", 1),
        ("6400000 100000", 16),
        ("max 100000", 16),
        ("", 16),
        ("100000 0", 16),
        ("what is this", 16),
    ],
)
def test_a_version_2_quota(cores, limit, expected):
    assert cores("0::/", [("/", "fs", V2)], {"fs/cpu.max": limit}) == expected


@pytest.mark.parametrize(("quota", "expected"), [(400_000, 4), (50_000, 1), (-1, 16)])
def test_a_version_1_quota(cores, quota, expected):
    mounts = [("/", "unified", V2), ("/", "set", "cgroup cgroup rw,cpuset"), ("/", "cpu", V1)]
    assert cores("5:cpuset:/b\n4:cpu,cpuacct:/a\n0::/c", mounts, v1_quota("cpu/a", quota)) == expected


@pytest.mark.parametrize("tightest", ["fs", "fs/a", "fs/a/b:c"])
def test_the_tightest_of_a_group_and_its_parents_counts(cores, tightest):
    quotas = {"fs": 8, "fs/a": 8, "fs/a/b:c": 8, "fs/a/sibling": 1, "fs/a/b:c/child": 1, tightest: 3}
    v1 = {name: text for group, n in quotas.items() for name, text in v1_quota(group, n * 100_000).items()}
    assert cores("4:cpu,cpuacct:/a/b:c", [("/", "fs", V1)], v1) == 3
    v2 = {f"v2/{group}/cpu.max": f"{n}00000 100000" for group, n in quotas.items()}
    assert cores("0::/a/b:c", [("/", "v2/fs", V2)], v2) == 3


def test_a_group_without_the_controller_has_its_parents_quota(cores):
    assert cores("0::/a/b", [("/", "my fs", V2)], {"my fs/a/cpu.max": "200000 100000"}) == 2


def test_a_container_sees_only_its_own_part_of_the_tree(cores):
    mounts = [("/docker/ab", "other", V1), ("/docker/abc", "fs", V1)]
    files = {**v1_quota("other", 100_000), **v1_quota("fs", 400_000), **v1_quota("fs/job", 200_000)}
    assert cores("4:cpu,cpuacct:/docker/abc", mounts, files) == 4
    assert cores("4:cpu,cpuacct:/docker/abc/job", mounts, files) == 2


@pytest.mark.parametrize("membership", ["0::/../elsewhere", "3:memory:/", "4:cpu:/", "", "nonsense"])
def test_a_group_that_cannot_be_found_limits_nothing(cores, membership):
    assert cores(membership, [("/", "fs", V2)], {"fs/cpu.max": "100000 100000"}) == 16


def test_a_system_without_proc_or_affinity_has_all_its_cores(tmp_path, monkeypatch):
    monkeypatch.delattr(os, "sched_getaffinity", raising=False)
    monkeypatch.setattr(os, "cpu_count", lambda: 6)
    assert available_cores(str(tmp_path)) == 6


def test_counting_imports_nothing_but_os():
    script = (
        "import os, sys; before = set(sys.modules); exec(open('engine/timing/cores.py').read());"
        "print(available_cores() > 0, set(sys.modules) - before)"
    )
    assert subprocess.check_output([sys.executable, "-S", "-c", script], cwd=ROOT) == b"True set()\n"

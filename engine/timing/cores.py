"""How many cores this process can keep busy. Every run asks, so this imports nothing heavy."""

import os


def available_cores(proc: str = "/proc/self") -> int:
    """Count this process's cores, or fewer if a cgroup rations its time. Part of a core counts as one."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    try:
        groups = _own_groups(proc)
    except (OSError, ValueError):  # not Linux, or no cgroups
        return cores
    return min(cores, min(filter(None, map(_quota, groups)), default=cores))


def _own_groups(proc: str) -> list[bytes]:
    """List the folders of the process's cgroup and of its parents, as far up as they are mounted."""
    paths = {}
    for line in _read(os.fsencode(proc) + b"/cgroup").splitlines():
        _, controllers, path = line.split(b":", 2)
        paths.update(dict.fromkeys(controllers.split(b","), path))
    # Where both versions are mounted, a controller that version 1 has is not in version 2.
    is_v1 = b"cpu" in paths
    names = _names(paths.get(b"cpu" if is_v1 else b"", b".."))
    if b".." in names:  # in no group, or in one outside this namespace
        return []
    marker = b" - cgroup " if is_v1 else b" - cgroup2 "
    with open(proc + "/mountinfo", "rb") as mounts:  # a host can have thousands, so stop at the first match
        for line in mounts:
            if marker not in line or (is_v1 and b"cpu" not in line.split()[-1].split(b",")):
                continue
            root, folder = (field.replace(rb"\040", b" ") for field in line.split()[3:5])
            top = _names(root)  # a container is often given only its own part of the tree
            if names[: len(top)] == top:
                return [b"/".join([folder, *names[len(top) : n]]) for n in range(len(top), len(names) + 1)]
    return []


def _quota(group: bytes) -> int:
    """Read a cgroup's quota in cores, rounded up; 0 if it has none."""
    try:
        try:
            quota, period = _read(group + b"/cpu.max").split()
        except FileNotFoundError:
            quota, period = _read(group + b"/cpu.cfs_quota_us"), _read(group + b"/cpu.cfs_period_us")
        return -(-max(int(quota), 0) // int(period))
    except (OSError, ValueError, ZeroDivisionError):  # "max" comes here too
        return 0


def _names(path: bytes) -> list[bytes]:
    return [name for name in path.split(b"/") if name]


def _read(path: bytes) -> bytes:
    with open(path, "rb", buffering=0) as file:
        return file.readall()

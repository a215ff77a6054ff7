from types import SimpleNamespace

import psutil
import pytest

from condest_core.direct import guard, memory

GB = 10**9
JOB = "system.slice/job_7"


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Lay out a node with 500 GB free, in which this process is listed under `groups`."""
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=500 * GB))
    monkeypatch.setattr(memory, "_OWN_GROUPS", tmp_path / "cgroup")
    monkeypatch.setattr(memory, "_MOUNT", tmp_path / "mount")

    def lay_out(groups, files):
        (tmp_path / "cgroup").write_text(groups)
        for name, content in files.items():
            path = tmp_path / "mount" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f"{content}\n")

    return lay_out


@pytest.mark.parametrize("holder", ["", f"{JOB}/", f"{JOB}/step_0/"])
@pytest.mark.parametrize("limit", ["memory.max", "memory.high"])
def test_a_limit_on_any_group_around_the_process_counts(machine, holder, limit):
    unlimited = {f"{JOB}/step_0/memory.max": "max", "other.slice/memory.max": GB}
    held = {
        f"{holder}{limit}": 8 * GB,
        f"{holder}memory.current": 7 * GB,
        f"{holder}memory.stat": f"anon {2 * GB}\nactive_file {GB}\ninactive_file {4 * GB}",
    }
    machine(f"0::/{JOB}/step_0\n", unlimited | held)
    assert guard.memory_budget() == (8 - 2) * GB / 2


@pytest.mark.parametrize("holder", ["memory/", f"memory/{JOB}/"])
def test_the_first_version_of_control_groups_counts_too(machine, holder):
    files = {
        f"memory/{JOB}/step_0/memory.limit_in_bytes": 9223372036854771712,
        f"{holder}memory.limit_in_bytes": 4 * GB,
        f"{holder}memory.usage_in_bytes": 3 * GB,
        f"{holder}memory.stat": f"total_inactive_file {2 * GB}",
    }
    machine(f"5:cpu,cpuacct:/other\n4:memory:/{JOB}/step_0\n0::/\n", files)
    assert guard.memory_budget() == (4 - 1) * GB / 2


def test_with_no_limit_the_machine_decides_and_a_full_group_leaves_nothing(machine):
    assert guard.memory_budget() == 250 * GB
    machine("0::/\n", {"memory.max": GB, "memory.current": 2 * GB})
    assert guard.memory_budget() == 0

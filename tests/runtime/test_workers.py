"""A `Worker` never outlives its caller, whatever it is doing."""

import os
import subprocess
import sys
from contextlib import suppress

import pytest
from solvers import START_METHODS, wait_until

from maxcut_bridge import BackendError, Worker

psutil = pytest.importorskip("psutil")

# The bystander is a process of the caller's that lives on, as a pool's workers do.
CALLER = """
import multiprocessing, os, sys, tempfile, time
from pathlib import Path
from maxcut_bridge import Worker

def hold_the_interpreter(path):
    Path(path).touch()
    sum(range(10**15))

with Worker.borrow() as worker:
    bystander = multiprocessing.get_context(sys.argv[1]).Process(target=time.sleep, args=(300,))
    bystander.start()
    print(bystander.pid, worker.call(os.getpid), worker.call(tempfile.gettempdir), flush=True)
    worker.call(hold_the_interpreter, sys.argv[2])
"""


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.parametrize("method", START_METHODS)
def test_a_stuck_worker_ends_with_a_killed_caller(method, tmp_path):
    command = [sys.executable, "-c", CALLER, method, tmp_path / "stuck"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=tmp_path) as caller:
        *pids, folder = caller.stdout.readline().strip().split(maxsplit=2)
        bystander, worker = (psutil.Process(int(pid)) for pid in pids)
        try:
            wait_until((tmp_path / "stuck").exists)
            caller.kill()
            wait_until(lambda: not is_running(worker) and not os.access(folder, os.F_OK))
            assert is_running(bystander)
        finally:
            for process in filter(is_running, (bystander, worker)):
                process.kill()


def test_a_worker_that_is_stopped_or_crashes_leaves_no_process():
    def children():
        return {child.pid for child in psutil.Process().children()}

    before = children()
    stopped, crashing = Worker(), Worker()
    with pytest.raises(TimeoutError):
        stopped.call(sum, range(10**15), should_stop=lambda: True)
    with pytest.raises(BackendError, match="exit code 7"):
        crashing.call(os._exit, 7)
    stopped.close()
    crashing.close()
    assert children() <= before

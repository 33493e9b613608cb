"""The processes of a closed loop end with it."""

import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest
from support import ROOT

PROGRAM = """
import os, time
from muppy.simulation.workers import Task, _in_processes

def work(*task):
    print(os.getpid(), flush=True)
    time.sleep(60)

list(_in_processes(work, [Task("rule", None, 0)]))
"""


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.slow
def test_a_killed_run_leaves_no_process():
    with subprocess.Popen([sys.executable, "-c", PROGRAM], stdout=subprocess.PIPE, cwd=ROOT) as run:
        worker = int(run.stdout.readline())
        children = psutil.Process(run.pid).children(recursive=True)
        run.kill()
        deadline = time.monotonic() + 20
        while (left := list(filter(is_alive, children))) and time.monotonic() < deadline:
            time.sleep(0.1)
        for process in left:
            process.kill()
    assert worker in [process.pid for process in children]
    assert not left

"""One job, two jobs and a Dask cluster give the same numbers."""

import io
import os
import signal
import subprocess
import sys
import threading
import time

import joblib
import numpy as np
import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster
from scipy import stats
from support import censored

import statsmodels_aging as aging
from statsmodels_aging import parallel


def work(n_jobs):
    durations, events = censored(np.random.default_rng(0), 1200)
    by = np.repeat(range(24), 50)
    report = aging.aging_report(durations, events, by=by, n_resamples=499, n_jobs=n_jobs)
    options = {"n_resamples": 999, "n_jobs": n_jobs}
    complete = aging.power(["nbua", "ttt"], stats.gamma(2), [10, 20], n_samples=5000, **options)
    cut = aging.power("hubae", stats.gamma(2), 20, 2.0, n_samples=400, **options)
    return pd.concat([report.summary_frame(), complete, cut])


@pytest.fixture(scope="module")
def expected():
    return work(1)


def test_two_jobs(expected):
    pd.testing.assert_frame_equal(work(2), expected, check_exact=True)


def test_dask_even_when_a_worker_stops(expected):
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with (
        LocalCluster(**options) as cluster,
        Client(cluster),
        joblib.parallel_config(backend="dask"),
    ):
        pd.testing.assert_frame_equal(work(1), expected, check_exact=True)
        stopped, nanny = threading.Event(), cluster.workers[0]

        def stop_a_busy_worker():
            worker, deadline = (
                cluster.scheduler.workers[nanny.worker_address],
                time.monotonic() + 60,
            )
            while not worker.processing and time.monotonic() < deadline:
                time.sleep(0.005)
            if worker.processing:
                os.kill(nanny.pid, signal.SIGKILL)
                stopped.set()

        thread = threading.Thread(target=stop_a_busy_worker)
        thread.start()
        found = work(2)
        thread.join()
    assert stopped.is_set()
    pd.testing.assert_frame_equal(found, expected, check_exact=True)


LONG_RUN = """
import signal, statsmodels_aging as aging
from scipy import stats
signal.signal(signal.SIGINT, signal.default_int_handler)
aging.power("nbua", stats.weibull_min(1.2), 100, 1.0, n_samples=2_000_000, n_jobs=2)
"""


def test_ctrl_c_leaves_no_workers():
    with psutil.Popen([sys.executable, "-c", LONG_RUN], stderr=subprocess.PIPE) as run:
        try:
            while sum(child.cpu_times().user > 3 for child in run.children()) < 2:
                assert run.poll() is None
                time.sleep(0.1)
            children = run.children(recursive=True)
            run.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in run.communicate(timeout=60)[1]
        finally:
            if run.poll() is None:
                run.kill()
    alive = psutil.wait_procs(children, timeout=5)[1]
    assert [child for child in alive if child.status() != psutil.STATUS_ZOMBIE] == []


@pytest.mark.parametrize(("terminal", "notebook"), [(True, False), (False, True), (False, False)])
def test_progress_shows_only_where_someone_watches(terminal, notebook, monkeypatch):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(parallel, "DELAY", 0)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    if notebook:
        monkeypatch.setitem(sys.modules, "ipykernel", None)
    aging.power("nbue", stats.gamma(2), 10)
    assert ("power" in stream.getvalue()) == (terminal or notebook)

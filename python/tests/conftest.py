import datetime as dt
import os
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

import neats

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")
# A shell's background job starts with SIGINT ignored, which the tests of Ctrl-C and their children would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """No check may pass unrun in CI."""
    report = yield
    if report.skipped and os.environ.get("CI", "") not in ("", "0", "false"):
        report.outcome, report.longrepr = "failed", f"no test may skip in CI: {report.longrepr}"
    return report


pytest_make_collect_report = pytest.hookimpl(wrapper=True)(lambda: (yield from pytest_runtest_makereport()))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data.neats"


@pytest.fixture
def command(tmp_path):
    """Runs `python -m neats` in the test's folder."""

    def run(*arguments, status=0, **options):
        done = subprocess.run([sys.executable, "-m", "neats", *arguments], cwd=tmp_path, capture_output=True, **options)
        assert done.returncode == status, done.stderr
        return (done.stderr if status else done.stdout).decode()

    return run


@pytest.fixture(scope="session")
def weather():
    """Made-up readings of a little over three pages, a minute apart."""
    rng, rows = np.random.default_rng(1), 400_000
    return pd.DataFrame(
        {
            "time": pd.date_range(dt.datetime(2024, 1, 1), periods=rows, freq="min", unit="us"),
            "temp": rng.normal(0, 0.1, rows).cumsum().round(1),
            "gusts": pd.arrays.IntegerArray(rng.integers(0, 1000, rows, np.int32), rng.random(rows) < 0.1),
        }
    )


@pytest.fixture(scope="session")
def weather_path(weather, tmp_path_factory):
    path = tmp_path_factory.mktemp("weather") / "weather.neats"
    neats.write(path, weather, time="time", level="fast")
    return path

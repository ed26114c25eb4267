import pytest

import sage_cpfactor  # noqa: F401  (this starts Sage, whose modules cannot be imported on their own)


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail if a test is skipped, as for a missing program")


def pytest_make_parametrize_id(val, argname):
    """Bytes never name a test: packed files hold the time, and parallel workers must all collect the same names."""
    return argname if isinstance(val, bytes) else None


def pytest_sessionfinish(session):
    if not session.config.getoption("--no-skips") or hasattr(session.config, "workerinput"):
        return
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    for report in reporter.stats.get("skipped", []):
        reporter.write_line(f"\nFAILED by --no-skips: {report.nodeid}: {report.longrepr[-1]}", red=True)
        session.exitstatus = session.exitstatus or pytest.ExitCode.TESTS_FAILED

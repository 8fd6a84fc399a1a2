"""Installs a plugin package into a folder of its own, and runs Python with that folder on its path."""

import os
import shutil
import subprocess
import sys


def python(*arguments, cwd, site=None):
    paths = [str(one) for one in (site, os.environ.get("PYTHONPATH")) if one]
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        cwd=cwd,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(paths), "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(project, folder):
    """From a copy, since pip builds in place; and with no index, so that nothing is fetched."""
    copy, site = folder / "project", folder / "site"
    shutil.copytree(project, copy, ignore=shutil.ignore_patterns("build", "*.egg-info", "__pycache__"))
    options = ["--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir", "--target", site]
    python("-m", "pip", "install", *options, copy, cwd=folder)
    return site

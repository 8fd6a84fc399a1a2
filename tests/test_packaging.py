"""The wheel holds what an install needs, and the kernels are cached wherever there is room."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from support.packages import python

from aqbox.solver.kernels import compiled

ROOT = Path(__file__).parents[1]
PACKAGES = {"aqbox": "aqbox", "aqbox_plugins": "plugins/aqbox_plugins", "aqbox_examples": "examples"}
SEPARATE_PACKAGE = ROOT / "examples" / "aqbox-halogens"


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from a copy, since pip builds in place, and with no index, so that nothing is fetched."""
    folder = tmp_path_factory.mktemp("wheel")
    for name in ("aqbox", "plugins", "examples", "tests", "docs"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__", "*.egg-info"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, folder)
    options = ["--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir", "--wheel-dir", "dist"]
    python("-m", "pip", "wheel", *options, ".", cwd=folder)
    (path,) = folder.glob("dist/aqbox-*-py3-none-any.whl")
    with zipfile.ZipFile(path) as archive:
        return set(archive.namelist())


@pytest.mark.parametrize("package", PACKAGES)
def test_the_wheel_holds_every_file_of_each_package(wheel, package):
    folder = ROOT / PACKAGES[package]
    files = [path for path in folder.rglob("*") if path.is_file() and SEPARATE_PACKAGE not in path.parents]
    names = {Path(package, path.relative_to(folder)).as_posix() for path in files}
    sources = {name for name in names if "/__pycache__/" not in name and "/." not in name}
    assert {name for name in wheel if name.startswith(f"{package}/")} == sources


def test_the_wheel_holds_types_mechanisms_examples_and_templates(wheel):
    assert wheel >= {
        "aqbox/py.typed",
        "aqbox/cli/templates/process.py.tmpl",
        "aqbox_plugins/py.typed",
        "aqbox_plugins/mechanisms/standard.toml",
        "aqbox_examples/urban-fog.toml",
        "aqbox_examples/night-nitrogen.kpp",
        "aqbox/formats/mcm_photolysis.toml",
        "aqbox_examples/bakersfield-water.csv",
    }


def test_the_wheel_takes_no_other_top_level_name(wheel):
    assert {top for name in wheel if not (top := name.split("/")[0]).endswith(".dist-info")} == set(PACKAGES)


# Runs solver/kernels/compiled.py alone, which starts several times faster than the whole package.
TINY_KERNELS = """
from package.solver.kernels.compiled import kernel
from package.tape.operations import TWO

@kernel
def double(x):
    return TWO * x

@kernel
def halve(x):
    return x / 2

print(double(21), halve(3.0))
"""
posix_only = pytest.mark.skipif(os.name != "posix", reason="the folders are those of POSIX")


class Machine:
    """An install, a home and a temporary folder of its own."""

    def __init__(self, folder):
        self.install, self.home, self.temporary = (folder / name for name in ("install", "home", "temporary"))
        for one in (self.install, self.home, self.temporary):
            one.mkdir()
        for name, text in (
            ("solver/kernels/compiled.py", Path(compiled.__file__).read_text()),
            ("tape/operations.py", "TWO = 2"),
        ):
            (self.install / "package" / name).parent.mkdir(parents=True)
            (self.install / "package" / name).write_text(text)
        (self.install / "tiny_kernel.py").write_text(TINY_KERNELS, encoding="utf-8")

    def make_unwritable(self, *folders):
        """A file stands where each cache folder would go. Unlike permissions, that stops root too."""
        for folder in folders:
            for name in ("__pycache__", ".cache", "Library"):
                (folder / name).touch()

    def announcements(self, printed="42 1.5"):
        environment = {name: value for name, value in os.environ.items() if not name.startswith(("NUMBA_", "XDG_"))}
        environment |= {"HOME": str(self.home), "TMPDIR": str(self.temporary)}
        script = self.install / "tiny_kernel.py"
        done = subprocess.run([sys.executable, script], env=environment, capture_output=True, encoding="utf-8")
        assert (done.returncode, done.stdout) == (0, f"{printed}\n"), done.stderr
        return done.stderr.count("aqbox is compiling")

    def caches(self):
        return [folder for folder in (self.install, self.home, self.temporary) if any(folder.rglob("*.nbc"))]


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


@pytest.mark.slow
def test_compiling_is_announced_once_and_again_when_a_constant_that_a_kernel_imports_changes(machine):
    assert [machine.announcements(), machine.announcements()] == [1, 0]
    assert machine.caches() == [machine.install]
    (machine.install / "package/tape/operations.py").write_text("TWO = 1 + 2")
    assert machine.announcements("63 1.5") == 1


@pytest.mark.parametrize("damage", [b"", b"\x80\x04 cut short"], ids=["empty", "garbled"])
@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"], ids=["index", "code"])
@pytest.mark.slow
def test_a_damaged_cache_is_compiled_anew_and_mended(machine, pattern, damage):
    machine.announcements()
    for file in machine.install.rglob(pattern):
        file.write_bytes(damage)
    assert [machine.announcements(), machine.announcements()] == [1, 0]


@pytest.mark.slow
def test_a_cache_that_cannot_be_written_is_done_without(machine):
    machine.announcements()
    for file in list(machine.install.rglob("*.nb[ic]")):
        file.unlink()
        file.mkdir()
    assert [machine.announcements(), machine.announcements()] == [1, 1]


@posix_only
@pytest.mark.slow
def test_a_read_only_install_caches_at_home(machine):
    machine.make_unwritable(machine.install)
    assert [machine.announcements(), machine.announcements()] == [1, 0]
    assert machine.caches() == [machine.home]


@posix_only
@pytest.mark.slow
def test_without_a_home_the_cache_is_a_temporary_folder_while_that_is_private(machine):
    machine.make_unwritable(machine.install, machine.home)
    assert [machine.announcements(), machine.announcements()] == [1, 0]
    assert machine.caches() == [machine.temporary]
    (cache,) = machine.temporary.iterdir()
    assert cache.stat().st_mode & 0o077 == 0
    cache.chmod(0o777)
    assert machine.announcements() == 1

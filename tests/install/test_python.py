"""The Python package, installed by pip into an environment of its own."""

import shutil
import sys
import zipfile

import pytest
from support.installed import check_python_package, run
from support.paths import POREBOUND, ROOT


@pytest.fixture
def source(tmp_path):
    """A copy of the package in its place, since building writes beside the sources."""
    shutil.copytree(ROOT / "api/python", tmp_path / "source/api/python", symlinks=True)
    shutil.copy(ROOT / "LICENSE", tmp_path / "source")
    return tmp_path / "source"


def check_installation(folder, requirement):
    """The environment sees Debian's NumPy, requests and pip, so nothing is downloaded."""
    run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", folder / "venv")
    python = folder / "venv/bin/python"
    run(python, "-m", "pip", "install", "--no-index", "--no-build-isolation", requirement)
    shutil.rmtree(folder / "source")
    path = f"{POREBOUND.parent}:/usr/bin:/bin"
    assert check_python_package(python, folder, PATH=path).is_relative_to(folder / "venv")


def test_from_a_wheel(source, tmp_path):
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path]
    run(*build, source / "api/python")
    version = run(POREBOUND, "--version").split()[1]
    wheel = tmp_path / f"porebound-{version}-py3-none-any.whl"
    with zipfile.ZipFile(wheel) as archive:
        assert {"porebound/py.typed", f"porebound-{version}.dist-info/LICENSE"} <= set(
            archive.namelist()
        )
        assert f'__version__ = "{version}"' in archive.read("porebound/__init__.py").decode()
    check_installation(tmp_path, wheel)


@pytest.mark.slow
def test_from_a_git_url(source, tmp_path):
    git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@localhost"]
    for arguments in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Add the package"]):
        run(*git, *arguments)
    check_installation(tmp_path, f"git+{source.as_uri()}#subdirectory=api/python")

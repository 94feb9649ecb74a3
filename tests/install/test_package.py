"""The Debian package, unpacked into a folder."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from support.installed import check_main_job, check_python_package, run
from support.paths import BUILD

UNITS = ["porebound-server.service", "porebound-worker.service"]


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder)
    (path,) = folder.glob("porebound_*.deb")
    return path


@pytest.fixture(scope="module")
def root(package):
    run("dpkg-deb", "--extract", package, package.parent / "root")
    return package.parent / "root"


def test_it_solves_the_main_job(root, tmp_path):
    check_main_job(root / "usr", tmp_path)


def test_its_python_package_solves_each_way(root, tmp_path):
    packages = "/usr/lib/python3/dist-packages"
    assert packages in sys.path
    place = check_python_package(sys.executable, tmp_path, PYTHONPATH=f"{root}{packages}")
    assert place.is_relative_to(root)


def test_its_files_are_roots_and_all_under_usr(package):
    for line in run("dpkg-deb", "--contents", package).splitlines():
        mode, owner, *_, path = line.split()
        assert path.startswith("./usr/") or path == "./"
        assert owner == "root/root" and mode[7:9] == "r-", line


def test_apt_can_meet_its_dependencies(package):
    assert "Inst porebound" in run("apt-get", "install", "--simulate", "--reinstall", package)


def test_it_depends_on_each_library_and_program_that_it_uses(package, root):
    depends = run("dpkg-deb", "--field", package, "Depends")
    names = set(re.findall(r"(?:^|[,|] )([a-z0-9.+-]+)", depends))
    assert {"gmsh", "python3-numpy", "python3-requests"} <= names and names & {"mpich", "openmpi-bin"}
    assert not [name for name in names if name.endswith("-dev")]

    listing = run("dpkg-query", "--listfiles", *installed(names))
    files = {Path(line).name for line in listing.splitlines()}
    for program in [root / "usr/bin/porebound", *(root / "usr/libexec/porebound").iterdir()]:
        needed = re.findall(r"NEEDED.*\[(.*)\]", run("readelf", "--dynamic", program))
        assert needed and set(needed) <= files, program.name


def installed(names):
    """Those that are installed, or the installed packages that provide them."""
    fields = "${db:Status-Status} ${binary:Package} ${Package} ${Provides}\n"
    rows = (re.split(r"[ ,]+", row) for row in run("dpkg-query", "-W", "-f", fields).splitlines())
    return [row[1] for row in rows if row[0] == "installed" and names & set(row[2:])]


@pytest.mark.parametrize("name", UNITS)
def test_its_units_are_sound_and_unprivileged(root, tmp_path, name):
    unit = (root / "usr/lib/systemd/system" / name).read_text()
    assert re.search(r"^User=porebound", unit, re.M)
    assert re.search(r'^ExecStart="/usr/bin/porebound" ', unit, re.M)
    # systemd-analyze wants the program to exist, so it is shown the unpacked one.
    (tmp_path / name).write_text(unit.replace("/usr/bin/", f"{root}/usr/bin/"))
    command = ["systemd-analyze", "verify", "--man=no", tmp_path / name]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0 and name not in done.stderr, done.stderr

"""The minimum versions of docs/install.md, as far as one system can check them."""

import re

import pytest
from support.installed import run
from support.paths import BUILD, ROOT

OLDEST_GLIBC = (2, 28)

# Older glibc has these in its headers or in a static part, and closefrom has a fallback.
EXCUSED = {"stat", "fstat", "lstat", "fstatat", "stat64", "fstat64", "closefrom"}
NEWER_THAN_JANSSON_2_13 = re.compile(r"json_object_(setn|deln)")  # Its macros call getn.
NEWER_THAN_CURL_7_62 = re.compile(r"curl_(multi_poll|multi_wakeup|url_strerror|easy_header)")


@pytest.fixture(scope="module")
def imports():
    """What Porebound's own libraries call."""
    libraries = list(BUILD.glob("**/libpb_*.a"))
    return set(re.findall(r" U (\w+)", run("nm", "--undefined-only", *libraries)))


def test_no_function_is_newer_than_the_oldest_glibc(imports):
    first_version = {}
    for name in ("libc.so.6", "libm.so.6"):
        library = run("gcc", f"-print-file-name={name}").strip()
        symbols = run("nm", "--dynamic", "--defined-only", library)
        for symbol, major, minor in re.findall(r"(\w+)@+GLIBC_(\d+)\.(\d+)", symbols):
            version = (int(major), int(minor))
            first_version[symbol] = min(version, first_version.get(symbol, version))
    assert "malloc" in first_version and "fork" in imports
    newer = {name for name in imports - EXCUSED if first_version.get(name, ()) > OLDEST_GLIBC}
    assert not {name for name in newer if not name.startswith("__")}


def test_no_function_is_newer_than_the_oldest_jansson_or_libcurl(imports):
    assert not [name for name in imports if NEWER_THAN_JANSSON_2_13.match(name)]
    assert not [name for name in imports if NEWER_THAN_CURL_7_62.match(name)]


@pytest.mark.parametrize(
    "mark, mpi",
    [
        ("PETSC_HAVE_OMPI_MAJOR_VERSION 4", "openmpi"),
        ("PETSC_HAVE_OPENMPI 1", "openmpi"),
        ("PETSC_HAVE_MPICH_NUMVERSION 40002300", "mpich"),
        ("PETSC_HAVE_MPICH 1", "mpich"),
    ],
)
def test_petscs_mpi_is_recognised(tmp_path, mark, mpi):
    (tmp_path / "petscconf.h").write_text(f"#define PETSC_HAVE_OPENMP 1\n#define {mark}\n")
    (tmp_path / "ask.cmake").write_text(
        f'include("{ROOT}/deploy/cmake/PetscMpi.cmake")\n'
        'petsc_mpi_name(petscconf.h name)\nmessage(STATUS "${name}")\n'
    )
    assert run("cmake", "-P", "ask.cmake", cwd=tmp_path) == f"-- {mpi}\n"

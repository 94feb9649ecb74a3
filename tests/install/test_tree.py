"""The tree that `cmake --install` makes, after it has been moved."""

import re
import shutil

import pytest
from support.installed import check_main_job, run
from support.paths import BUILD, ROOT


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    run("cmake", "--install", BUILD, "--prefix", folder / "first")
    return shutil.move(folder / "first", folder / "moved elsewhere")


@pytest.mark.parametrize("ranks", [1, 2])
def test_it_solves_the_main_job(prefix, tmp_path, ranks):
    check_main_job(prefix, tmp_path, ranks)


def test_it_holds_the_dashboard_the_contract_and_the_manual(prefix):
    for path in (
        "porebound/web/index.html",
        "porebound/openapi.json",
        "porebound/schemas/job.json",
        "porebound/slurm",
        "doc/porebound/LICENSE",
        "doc/porebound/docs/commands.md",
    ):
        assert (prefix / "share" / path).exists()


def test_no_program_looks_for_libraries_in_the_checkout(prefix):
    for program in [prefix / "bin/porebound", *(prefix / "libexec/porebound").iterdir()]:
        assert str(ROOT) not in run("readelf", "--dynamic", program)


def test_each_command_has_a_man_page_with_its_options(prefix):
    program = prefix / "bin/porebound"
    commands = re.findall(r"^  ([a-z]+) ", run(program, "--help"), re.M)
    assert len(commands) >= 12
    for command in commands:
        page = run("man", "--manpath", prefix / "share/man", f"porebound-{command}")
        for option in re.findall(r"^ +(?:-., )?(--[a-z-]+)", run(program, command, "--help"), re.M):
            assert option in page


@pytest.mark.parametrize(
    "line, expected",
    [
        ("s", ["submit", "status", "serve"]),
        ("run --r", ["--ranks"]),
        ("serve --local-r", ["--local-ranks"]),
        ("list --state f", ["failed"]),
        ("run my", []),
    ],
)
def test_completion(prefix, line, expected):
    script = """source "$1/share/bash-completion/completions/porebound"
        COMP_WORDS=("$1/bin/porebound" $2); COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
        _porebound "${COMP_WORDS[0]}" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
        echo "${COMPREPLY[@]}"
    """
    assert run("bash", "-c", script, "bash", prefix, line).split() == expected


def test_the_servers_unit_can_write_a_shared_slurm_folder(prefix):
    unit = (prefix / "lib/systemd/system/porebound-server.service").read_text()
    assert not re.search(r"^(ProtectSystem=strict|ProtectHome=|DynamicUser=)", unit, re.M)

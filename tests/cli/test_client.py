"""The commands that work through a server, against a real one."""

import json
import subprocess

import meshio
import pytest
from support.command import CHANNEL_FLOW, IMPOSSIBLE, channel, outflow, porebound, report_row, save
from support.paths import CASES, POREBOUND
from support.server import Server


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server"), "--local-ranks", 1) as started:
        yield started


@pytest.fixture
def idle(tmp_path):
    """A server with no pool, so that its jobs stay queued."""
    with Server(tmp_path / "idle") as started:
        yield started


def submit(server, folder, document, *options):
    return server.command("submit", save(folder, document), *options).stdout.strip()


def test_submit_uploads_the_mesh_waits_and_downloads(server, tmp_path):
    name = "circular-rt0-beta1e-8.json"
    done = server.command("submit", CASES / name, "-o", tmp_path / "out")
    flow = outflow(json.loads((CASES / "expected" / name).read_text()), "outer")
    assert report_row(done.stdout, "boundary outer")[1] == pytest.approx(-flow, rel=1e-3)
    assert outflow(json.loads((tmp_path / "out/result.json").read_text()), "outer") == pytest.approx(
        flow, rel=1e-3
    )
    assert len(meshio.read(tmp_path / "out/solution.vtu").cells[0]) == 2458


def test_a_job_from_submit_to_delete(server, tmp_path):
    job = submit(server, tmp_path, channel())
    record = json.loads(server.command("status", job, "--wait", "--json").stdout)
    assert (record["id"], record["state"]) == (job, "succeeded")
    assert outflow(record["result"]) == pytest.approx(CHANNEL_FLOW)
    assert "succeeded" in server.command("status", job).stdout
    assert job in server.command("list", "--state", "succeeded").stdout

    log = server.admin.request("GET", f"/v1/jobs/{job}/log", 200).text
    assert log and server.command("logs", job).stdout == log
    assert json.loads(server.command("logs", job, "--json").stdout)["log"] == log
    porebound("get", job, cwd=tmp_path, env=server.env)
    assert json.loads((tmp_path / job / "result.json").read_text()) == record["result"]

    server.command("delete", job)
    assert "porebound list" in server.command("status", job, status=2).stderr


def test_the_start_of_an_id_names_a_job_or_a_study(idle, tmp_path):
    job = submit(idle, tmp_path, channel())
    study = submit(idle, tmp_path, {"job": channel(), "vary": {"/formulation": ["rt0", "vms"]}})
    namesake = submit(idle, tmp_path, {**channel(), "name": f"like {job}"})
    for whole in job, study:
        assert json.loads(idle.command("status", whole[:8], "--json").stdout)["id"] == whole
    assert len(json.loads(idle.command("list", "--study", study[:8], "--json").stdout)["jobs"]) == 2

    idle.command("delete", job[:5], status=2)
    assert idle.command("delete", job[:8]).stdout == f"{job} deleted\n"
    idle.command("delete", job[:8], status=2)
    assert "queued" in idle.command("status", namesake).stdout


def test_following_a_log_prints_each_line_once(server, tmp_path):
    job = submit(server, tmp_path, channel())
    assert server.command("logs", job, "--follow").stdout == server.command("logs", job).stdout


def test_a_failed_job_ends_a_wait_with_its_cause(server, tmp_path):
    done = server.command("submit", save(tmp_path, IMPOSSIBLE), "--wait", "--json", status=1)
    record = json.loads(done.stdout)
    assert record["error"]["detail"] in done.stderr
    assert record["error"]["detail"] in server.command("get", record["id"], status=1).stderr
    assert "failed" in server.command("status", record["id"]).stdout


def test_a_study_gives_the_same_table_as_the_server(server, tmp_path):
    study = save(tmp_path, {"job": channel(), "vary": {"/permeability": [1e-13, 3e-13]}})
    server.command("submit", study, "-o", tmp_path / "out")
    saved = json.loads((tmp_path / "out/study.json").read_text())
    assert [outflow(run["result"]) / CHANNEL_FLOW for run in saved["runs"]] == pytest.approx([1, 3])
    table = server.admin.request("GET", f"/v1/studies/{saved['id']}/table.csv", 200).content
    assert (tmp_path / "out/study.csv").read_bytes() == table
    assert saved["id"] in server.command("list", "--studies").stdout
    assert len(server.command("list", "--study", saved["id"]).stdout.splitlines()) == 3
    assert "--study" in server.command("logs", saved["id"], status=2).stderr


def write_deck(folder, millidarcy):
    """A deck whose permeability is two includes away."""
    (folder / "rock").mkdir(parents=True)
    (folder / "rock/values.inc").write_text(f"PERMX\n2*{millidarcy} /\n")
    (folder / "rock.inc").write_text(
        "INCLUDE\n'rock/values.inc' /\nCOPY\nPERMX PERMY /\nPERMX PERMZ /\n/\n"
    )
    (folder / "grid.grdecl").write_text(
        "DIMENS\n2 1 1 /\nDX\n2*1 /\nDY\n2*1 /\nDZ\n2*1 /\nTOPS\n2*0 /\nINCLUDE\n'rock.inc' /\n"
    )
    return channel(mesh={"file": f"{folder.name}/grid.grdecl"}, permeability=None)


def test_includes_are_uploaded_too(server, tmp_path):
    job = write_deck(tmp_path / "deck", 100)
    (tmp_path / "deck/empty.inc").touch()
    with open(tmp_path / "deck/grid.grdecl", "a") as grid:
        grid.write("INCLUDE\n'empty.inc' /\n")
    result = json.loads(submit(server, tmp_path, job, "--wait", "--json"))["result"]
    assert outflow(result) == pytest.approx(CHANNEL_FLOW * 0.9869233, rel=1e-5)


def test_decks_whose_includes_share_a_name_are_never_mixed_up(server, tmp_path):
    first, second = write_deck(tmp_path / "a", 100), write_deck(tmp_path / "b", 200)
    meshes = [first["mesh"], second["mesh"]]
    study = {"job": first, "vary": {"/mesh/file": [mesh["file"] for mesh in meshes]}}
    assert '"/mesh"' in server.command("submit", save(tmp_path, study), status=2).stderr

    study["vary"] = {"/mesh": meshes}
    runs = json.loads(submit(server, tmp_path, study, "--wait", "--json"))["runs"]
    assert outflow(runs[1]["result"]) == pytest.approx(2 * outflow(runs[0]["result"]))


def test_mistakes_are_bad_input_and_queue_nothing(idle, tmp_path):
    bad = save(tmp_path, channel(permeability="1 bar", formulation="fem"))
    said = idle.command("submit", bad, status=2).stderr
    assert "/permeability: " in said and "/formulation: " in said

    lost = save(tmp_path, channel(mesh={"file": "lost.msh"}, permeability={"file": "lost.csv"}))
    said = idle.command("submit", lost, status=2).stderr
    assert "/mesh/file: " in said and "lost.csv" in said
    assert idle.command("list").stdout == ""


def test_a_queued_job_says_why_and_can_be_cancelled_and_retried(idle, tmp_path):
    job = submit(idle, tmp_path, channel(), "--key", "once")
    assert submit(idle, tmp_path, channel(), "--key", "once") == job
    assert idle.admin.job(job)["waiting"]["detail"] in idle.command("status", job).stdout
    assert "--wait" in idle.command("get", job, status=1).stderr
    assert idle.command("cancel", "unknown", "../me", job, status=2).stdout == f"{job} cancelled\n"
    idle.command("status", job, "--wait", status=1)
    assert idle.command("retry", job).stdout == f"{job} queued\n"


def test_a_list_spans_pages_and_keeps_each_job_on_one_line(idle):
    idle.admin.post("/v1/studies", {"job": channel(), "vary": {"/name": ["run"] * 120}}, 201)
    newest = idle.admin.submit(channel(name="two\nlines & more\x1b[2J"))
    listed = json.loads(idle.command("list", "--limit", 110, "--json").stdout)
    assert len({job["id"] for job in listed["jobs"]}) == 110 and listed["next"]
    _, line = idle.command("list", "--search", "lines & more").stdout.splitlines()
    assert line.startswith(newest) and line.endswith("two lines & more [2J")


def test_a_wait_rides_out_a_restart_on_another_port(idle, tmp_path):
    command = [POREBOUND, "submit", save(tmp_path, channel()), "--wait", "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=idle.env, **pipes) as waiting:
        next(line for line in waiting.stderr if "Queued" in line)
        idle.port, idle.options = 0, ["--local-ranks", "1"]
        idle.restart()
        assert json.loads(waiting.stdout.read())["state"] == "succeeded"
    assert waiting.returncode == 0


def test_another_server_is_named_by_options_or_variables(idle, tmp_path):
    env = {**idle.env, "XDG_STATE_HOME": str(tmp_path / "nothing")}
    assert "--server" in porebound("list", env=env, status=1).stderr
    porebound("list", "--server", idle.url, "--token-file", idle.token_file, env=env)
    env["POREBOUND_SERVER"] = idle.url
    porebound("list", env={**env, "POREBOUND_TOKEN": idle.token})
    assert "token" in porebound("list", env={**env, "POREBOUND_TOKEN": "wrong"}, status=2).stderr
    idle.stop()
    assert idle.url in porebound("list", env={**env, "POREBOUND_TOKEN": "any"}, status=1).stderr

"""The server against a real, private Slurm."""

import json
import re
import signal
from contextlib import contextmanager

import pytest
from support.cluster import Cluster, check_reference, reference_job, send
from support.command import CHANNEL_FLOW, LONG, channel, outflow, porebound, save
from support.paths import POREBOUND, ROOT
from support.proxy import Proxy, page
from support.server import wait_for
from support.slurm import Slurm
from support.stand_in import write_command


@pytest.fixture(scope="module")
def private_slurm():
    with Slurm() as slurm:
        yield slurm


@pytest.fixture
def slurm(private_slurm):
    yield private_slurm
    private_slurm.cancel_all()


@pytest.fixture
def serve(slurm, tmp_path):
    @contextmanager
    def start(*options, **variables):
        quick = ["--slurm-idle-exit", 1, "--slurm-interval", 0.5]
        env = slurm.variables | variables
        with Cluster(tmp_path / "it's here", *quick, *options, env=env) as cluster:
            yield cluster

    return start


def allocations(cluster):
    return cluster.admin.get("/v1/workers")["allocations"]


def status(cluster):
    return cluster.admin.get("/v1/workers")["slurm"]["status"]


def check_all_gone(cluster, slurm):
    wait_for(lambda: not allocations(cluster) and not slurm.jobs(), "the allocations to go")
    assert not cluster.pools()
    wait_for(lambda: not list(cluster.folder.glob("state/**/token")), "the tokens to go")
    cluster.wait_until_clean()


def cancel(cluster, jobs):
    for job in jobs:
        cluster.admin.post(f"/v1/jobs/{job}/cancel")
    send(cluster.solvers(), signal.SIGCONT)
    wait_for(lambda: not any(job in str(cluster.processes()) for job in jobs))


def occupy(slurm, partition="main"):
    job = slurm.run("sbatch", "--parsable", "-p", partition, "-N2", "-n4", "--wrap", "sleep 600")
    wait_for(lambda: slurm.jobs()[job] == "RUNNING", "another job to fill the cluster")
    return job


@pytest.mark.parametrize("launcher", ["mpiexec", "srun"])
def test_a_waiting_job_brings_an_allocation_that_then_leaves(serve, slurm, launcher):
    options = ["--slurm-partition", "main", "--slurm-account", "rock", "--slurm-ranks", 2]
    options += ["--slurm-time", "10m", "--slurm-memory", "3G", "--slurm-launcher", launcher]
    with serve(*options) as cluster:
        assert not cluster.pools() and not slurm.jobs()
        job = cluster.admin.submit(reference_job(2))
        solvers = cluster.catch(job, 2)
        (allocation,) = slurm.jobs()
        assert slurm.run("squeue", "-ho", "%P %a %C %l %m") == "main rock 2 10:00 3G"
        assert cluster.pools()[0]["allocation"] == allocation
        steps = slurm.run("squeue", "-h", "-s", "-o", "%j")
        assert ("porebound-solver" in steps) == (launcher == "srun")

        (token_file,) = cluster.folder.glob("state/**/token")
        assert token_file.stat().st_mode & 0o077 == 0
        public = slurm.run("scontrol", "write", "batch_script", allocation, "-")
        public += slurm.run("scontrol", "show", "job") + str(cluster.processes()) + cluster.log()
        assert token_file.read_text().strip() not in public and cluster.token not in public

        send(solvers, signal.SIGCONT)
        result = cluster.result(job)
        check_reference(result)
        assert result["ranks"] == 2
        check_all_gone(cluster, slurm)
        assert cluster.log().count("slurm.submitted") == 1


def test_one_job_spans_two_nodes(serve, slurm):
    with serve("--slurm-nodes", 2) as cluster:
        job = cluster.admin.submit(reference_job(2))
        solvers = cluster.catch(job, 2)
        assert "porebound-solver one,two" in slurm.run("squeue", "-h", "-s", "-o", "%j %N")
        send(solvers, signal.SIGCONT)
        check_reference(cluster.result(job))
        check_all_gone(cluster, slurm)


def test_steps_share_an_allocation_and_can_be_cancelled(serve, slurm):
    with serve("--slurm-nodes", 2) as cluster:
        jobs = [cluster.admin.submit(LONG) for _ in range(2)]
        cluster.freeze(2)
        for job in jobs:
            cluster.admin.post(f"/v1/jobs/{job}/cancel")
        check_all_gone(cluster, slurm)


@pytest.mark.parametrize("end", ["scancel", "kill", "preemption", "time limit"])
def test_a_job_outlives_its_allocation(serve, slurm, end):
    with serve("--slurm-launcher", "srun" if end == "scancel" else "auto") as cluster:
        job = cluster.admin.submit(reference_job())
        cluster.catch(job)
        (allocation,) = slurm.jobs()
        if end == "scancel":
            slurm.run("scancel", allocation)
        elif end == "kill":
            slurm.run("scancel", "--signal=KILL", "--full", allocation)
        elif end == "preemption":
            slurm.run("scancel", occupy(slurm, "urgent"))
        else:  # Slurm looks at time limits twice a minute.
            slurm.run("scontrol", "update", f"JobId={allocation}", "EndTime=now")
        check_reference(cluster.result(job))
        first, second = cluster.attempts(job)
        assert first["outcome"] in ("interrupted", "lost")
        assert first["worker_name"] != second["worker_name"]
        check_all_gone(cluster, slurm)


def test_a_refused_submission_is_reported_and_tried_again(serve, slurm):
    with serve("--slurm-partition", "later") as cluster:
        job = cluster.admin.submit(channel())
        wait_for(lambda: "nvalid partition" in status(cluster), "the refusal")
        assert "nvalid partition" in cluster.admin.job(job)["waiting"]["detail"]
        slurm.run("scontrol", "create", "PartitionName=later", "Nodes=one")
        assert outflow(cluster.result(job)) == pytest.approx(CHANNEL_FLOW)
        check_all_gone(cluster, slurm)


def test_a_refusal_that_slurm_lists_as_a_failed_job_keeps_its_reason(serve):
    with serve("--slurm-memory", "1000G") as cluster:
        cluster.admin.submit()
        wait_for(lambda: "slurm.ended" in cluster.log() or cluster.log().count("slurm.refused") > 1)
        assert "sbatch: error" in status(cluster) and "slurm.failed" not in cluster.log()


@pytest.mark.parametrize(
    "option, value, problem",
    [
        ("--slurm-time", "3h", "PartitionTimeLimit"),
        ("--slurm-url", "ftp://127.0.0.1", "is not a server's address"),
        ("--slurm-argument", "--mem=10M", "could not take the waiting jobs"),
    ],
)
def test_an_allocation_that_cannot_work_is_explained(serve, slurm, option, value, problem):
    with serve(option, value) as cluster:
        job = cluster.admin.submit()
        wait_for(lambda: problem in status(cluster), "the explanation")
        assert cluster.admin.post(f"/v1/jobs/{job}/cancel")["attempts"] == 0
        check_all_gone(cluster, slurm)


def test_a_pending_allocation_is_adopted_and_withdrawn(serve, slurm):
    other = occupy(slurm)
    with serve("--slurm-max-allocations", 3) as cluster:
        job = cluster.admin.submit()
        (pending,) = wait_for(lambda: allocations(cluster), "the request")
        cluster.restart(signal.SIGKILL)
        assert [found["id"] for found in wait_for(lambda: allocations(cluster))] == [pending["id"]]
        assert slurm.jobs() == {other: "RUNNING", pending["id"]: "PENDING"}
        cluster.admin.post(f"/v1/jobs/{job}/cancel")
        wait_for(lambda: list(slurm.jobs()) == [other], "the withdrawal")

        cluster.admin.submit()
        wait_for(lambda: len(slurm.jobs()) == 2, "another request")
    wait_for(lambda: list(slurm.jobs()) == [other], "the withdrawal at the server's end")


def test_a_running_allocation_rides_out_a_restart(serve, slurm):
    with serve() as cluster:
        job = cluster.admin.submit(reference_job())
        solvers = cluster.catch(job)
        cluster.restart(signal.SIGKILL)
        send(solvers, signal.SIGCONT)
        check_reference(cluster.result(job))
        assert cluster.outcomes(job) == ["succeeded"]
        check_all_gone(cluster, slurm)
        assert cluster.log().count("slurm.submitted") == 1


def test_nothing_is_given_up_while_squeue_fails(serve, slurm, tmp_path):
    outage = tmp_path / "outage"
    path = write_command(tmp_path / "bin", "squeue", f'[ ! -e "{outage}" ] && exec "$real" "$@"')
    with serve(PATH=path, SQUEUE_PARTITION="urgent") as cluster:
        job = cluster.admin.submit(LONG)
        cluster.catch(job)
        outage.touch()
        wait_for(lambda: cluster.log().count("slurm.away") >= 2, "squeue to fail")
        assert cluster.outcomes(job) == ["running"] and allocations(cluster)
        outage.unlink()
        cluster.admin.post(f"/v1/jobs/{job}/cancel")
        check_all_gone(cluster, slurm)


def test_a_connected_pool_outlives_a_squeue_that_lists_nothing(serve, slurm, tmp_path):
    outage = tmp_path / "outage"
    script = f'[ ! -e "{outage}" ] && exec "$real" "$@"\necho >>"{outage}"'
    with serve("--slurm-interval", 0.1, PATH=write_command(tmp_path / "bin", "squeue", script)) as cluster:
        job = cluster.admin.submit(reference_job())
        solvers = cluster.catch(job)
        outage.touch()
        wait_for(lambda: outage.stat().st_size >= 5 or len(cluster.attempts(job)) > 1, "five empty lists")
        outage.unlink()
        send(solvers, signal.SIGCONT)
        check_reference(cluster.result(job))
        assert cluster.outcomes(job) == ["succeeded"]


@pytest.mark.parametrize("end", ["unlisted", "cancelled"])
def test_an_allocation_that_ends_before_its_pool_joins_is_replaced_ever_later(serve, tmp_path, end):
    script = {"unlisted": "echo 999999", "cancelled": 'id=$("$real" --hold "$@"); scancel $id; echo $id'}
    with serve("--slurm-interval", 0.1, PATH=write_command(tmp_path / "bin", "sbatch", script[end])) as cluster:
        cluster.admin.submit()
        wait_for(lambda: cluster.log().count("slurm.submitted") >= 3, "three requests")
        pauses = re.findall(r"before its pool joined .* next try is in (\S+) s", cluster.log())
        assert pauses[:2] == ["0.2", "0.4"]


def test_the_first_pause_is_half_a_minute_by_default(slurm, tmp_path):
    script = 'id=$("$real" --hold "$@"); scancel $id; echo $id'
    variables = slurm.variables | {"PATH": write_command(tmp_path / "bin", "sbatch", script)}
    with Cluster(tmp_path, "--slurm", env=variables) as cluster:
        cluster.admin.submit()
        wait_for(lambda: re.search("(?s)slurm.ended.*slurm.(failed|submitted)", cluster.log()), "what follows its end")
        assert "The next try is in 30 s" in cluster.log()


def test_an_allocation_stuck_in_completing_blocks_no_other(serve, slurm, tmp_path):
    script = '"$real" "$@" | sed "s/|CANCELLED|/|COMPLETING|/"'
    with serve("--slurm-interval", 0.2, PATH=write_command(tmp_path / "bin", "squeue", script)) as cluster:
        job = cluster.admin.submit(reference_job())
        cluster.catch(job)
        slurm.cancel_all()
        wait_for(lambda: cluster.log().count("slurm.submitted") == 2, "another request", seconds=60)
        check_reference(cluster.result(job))


def test_a_sites_environment_and_wrappers_do_not_mislead_the_server(serve, tmp_path):
    write_command(tmp_path / "bin", "sbatch", 'echo "9999 hours of credit are left"\nexec "$real" "$@"')
    no_users = 'case "$*" in *--user*) echo "squeue: error: Invalid user" >&2;; *) exec "$real" "$@";; esac'
    variables = {"PATH": write_command(tmp_path / "bin", "squeue", no_users)}
    variables |= {"SBATCH_CLUSTERS": "elsewhere", "SBATCH_ARRAY_INX": "1-3", "SBATCH_WAIT": "1"}
    with Proxy(rule=lambda request: page(502)) as proxy:
        with serve(http_proxy=proxy.url, no_proxy="", **variables) as cluster:
            job = cluster.admin.submit(channel())
            wait_for(lambda: cluster.outcomes(job) or "next try" in cluster.log(), "a start")
            assert "next try" not in cluster.log()
            assert outflow(cluster.result(job)) == pytest.approx(CHANNEL_FLOW)
    assert cluster.log().count("slurm.submitted") == 1
    assert "slurm_job=9999" not in cluster.log() and proxy.requests == []


def test_an_empty_record_loses_no_allocation(serve, slurm):
    occupy(slurm)
    with serve() as cluster:
        cluster.admin.submit()
        (pending,) = wait_for(lambda: allocations(cluster), "the request")
        cluster.kill()
        (cluster.data / "slurm.json").write_text("")
        cluster.start()
        assert [found["id"] for found in wait_for(lambda: allocations(cluster))] == [pending["id"]]


def test_two_large_jobs_do_not_share_a_node(serve, slurm):
    with serve("--slurm-nodes", 2, "--slurm-ranks", 2, "--slurm-memory", "1G") as cluster:
        too_large = cluster.admin.submit(resources={"ranks": 1, "memory": 1.5e9})
        assert cluster.admin.job(too_large)["waiting"]["code"] == "pool_too_small"
        jobs = [cluster.admin.submit(LONG, resources={"ranks": 1, "memory": 0.8e9}) for _ in range(2)]
        cluster.freeze(2)
        steps = slurm.run("squeue", "-h", "-s", "-o", "%j %N").splitlines()
        assert {"porebound-solver one", "porebound-solver two"} <= set(steps)
        cancel(cluster, jobs)


@pytest.mark.parametrize(
    "nodes, ranks, together",
    [(1, 2, 2), (2, 2, 4), pytest.param(2, 4, 2, marks=pytest.mark.slow)],
    ids=["one node", "two nodes", "more ranks than cores"],
)
def test_steps_do_not_wait_for_hardware_threads(tmp_path, nodes, ranks, together):
    """Slurm gives a core, with both its threads, to one exact step at a time."""
    options = ["--slurm-nodes", nodes, "--slurm-ranks", ranks, "--slurm-launcher", "srun"]
    with Slurm(threads_per_core=2) as slurm, Cluster(tmp_path, *options, env=slurm.variables) as cluster:
        jobs = [cluster.admin.submit(LONG) for _ in range(together)]
        cluster.freeze(together)
        cancel(cluster, jobs)


@pytest.mark.slow
def test_a_step_that_waits_keeps_its_time(serve, tmp_path):
    path = write_command(tmp_path / "bin", "srun", 'sleep 6\nexec "$real" "$@"')
    with serve("--slurm-launcher", "srun", PATH=path) as cluster:
        job = cluster.admin.submit(channel(resources={"time_limit": 5}))
        assert outflow(cluster.result(job)) == pytest.approx(CHANNEL_FLOW)


def test_allocations_grow_to_their_limit(serve, slurm):
    with serve("--slurm-max-allocations", 2) as cluster:
        jobs = [cluster.admin.submit(LONG) for _ in range(3)]
        cluster.freeze(2)
        too_wide = cluster.admin.submit(resources={"ranks": 2})
        assert cluster.admin.job(too_wide)["waiting"]["code"] == "pool_too_small"
        assert len(slurm.jobs()) == 2
        for job in reversed(jobs):
            cluster.admin.post(f"/v1/jobs/{job}/cancel")
        check_all_gone(cluster, slurm)
        assert cluster.log().count("slurm.submitted") == 2


def run_script(slurm, folder, name, *arguments, **variables):
    script = ROOT / "deploy/slurm" / name
    size = ["--nodes=2", "--ntasks-per-node=1", "--time=10"]
    slurm.run("sbatch", *size, script, *arguments, cwd=folder, POREBOUND=POREBOUND, **variables)
    wait_for(lambda: not slurm.jobs(), "the script to end")
    print(*(log.read_text() for log in folder.glob("porebound-*.log")))


def test_the_script_for_one_run(slurm, tmp_path):
    run_script(slurm, tmp_path, "run.sbatch", save(tmp_path, channel()), "out")
    result = json.loads((tmp_path / "out/result.json").read_text())
    assert (result["ranks"], outflow(result)) == (2, pytest.approx(CHANNEL_FLOW))


def test_the_script_for_a_pool(slurm, tmp_path):
    with Cluster(tmp_path) as cluster:
        too_long = cluster.admin.submit(resources={"time_limit": 601})
        job = cluster.admin.submit(channel(resources={"ranks": 2}))
        token_file = cluster.token_file_of("batch")
        run_script(slurm, tmp_path, "pool.sbatch", cluster.url, token_file, "--idle-exit", 1)
        assert (cluster.outcomes(too_long), cluster.outcomes(job)) == ([], ["succeeded"])


def test_the_script_for_a_pool_does_without_squeue(slurm, tmp_path):
    path = write_command(tmp_path / "bin", "squeue", "exit 0")
    with Cluster(tmp_path) as cluster:
        job = cluster.admin.submit(channel())
        arguments = [cluster.url, cluster.token_file_of("batch"), "--idle-exit", 1]
        run_script(slurm, tmp_path, "pool.sbatch", *arguments, PATH=path)
        assert cluster.outcomes(job) == ["succeeded"]


def test_a_bare_time_is_not_guessed_at(tmp_path):
    assert "120m" in porebound("serve", "--data", tmp_path, "--slurm-time", 120, status=2).stderr


def test_an_argument_for_another_cluster_is_refused(tmp_path):
    done = porebound("serve", "--data", tmp_path, "--slurm-argument=--clusters=other", status=2)
    assert "not supported" in done.stderr


def test_a_slurm_folder_that_others_can_write_is_closed_to_them(slurm, tmp_path):
    folder = tmp_path / "shared"
    folder.mkdir()
    folder.chmod(0o777)
    with Cluster(tmp_path, "--slurm-folder", folder, env=slurm.variables):
        assert folder.stat().st_mode & 0o022 == 0

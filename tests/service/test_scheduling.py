"""The order in which jobs start, how they are packed, and why the others wait."""

from support.scripted_pool import ScriptedPool


def needing(client, **resources):
    return client.submit(resources=resources)


def test_priority_orders_a_users_own_jobs(alice, pool):
    low, first, urgent, second = (needing(alice, priority=each) for each in (-1, 0, 5, 0))
    assert [pool.work() for _ in range(4)] == [urgent, first, second, low]


def test_users_take_turns_whatever_their_numbers_and_priorities(alice, bob, pool):
    many = [needing(alice, priority=1000) for _ in range(6)]
    assert pool.work() == many[0]
    few = [bob.submit() for _ in range(2)]
    assert [pool.work() for _ in range(5)] == [few[0], many[1], few[1], many[2], many[3]]


def test_cores_are_shared_between_users(alice, bob, join):
    pool = join(6)
    wide = [needing(alice, ranks=3) for _ in range(2)]
    small = [needing(bob, ranks=1) for _ in range(4)]
    assert [pool.claim()["id"] for _ in range(4)] == [wide[0], *small[:3]]
    assert pool.claim() is None


def test_small_jobs_do_not_starve_a_wide_one(server, alice, bob, join):
    pool = join(4)
    small = [needing(alice, ranks=1) for _ in range(8)]
    running = [pool.claim() for _ in range(4)]
    wide = needing(bob, ranks=4)
    for assignment in running[:3]:
        pool.finish(assignment)
        assert pool.claim() is None
    assert "next" in bob.job(wide)["waiting"]["detail"]

    carol = server.client("carol")
    newcomer = [needing(carol, ranks=1) for _ in range(2)]
    assert pool.work() == newcomer[0]
    assert pool.claim() is None, "Each user passes once"
    pool.finish(running[3])
    passing = pool.work()
    assert (passing, pool.work()) == (wide, small[4])


def test_a_users_own_small_jobs_wait_behind_their_wide_one(alice, join):
    pool = join(2)
    needing(alice, ranks=1)
    running = pool.claim()
    wide, small = needing(alice, ranks=2), needing(alice, ranks=1)
    assert pool.claim() is None
    urgent = needing(alice, ranks=1, priority=1)
    assert pool.work() == urgent
    assert pool.claim() is None
    alice.post(f"/v1/jobs/{wide}/cancel")
    assert pool.claim()["id"] == small
    pool.finish(running)


def test_only_one_pool_is_emptied_for_a_wide_job(alice, join):
    pools = [join(2), join(2)]
    for pool in pools:
        needing(alice, ranks=1)
        pool.claim()
    needing(alice, ranks=2)
    small = needing(alice, ranks=1)
    assert pools[0].claim() is None
    assert pools[1].claim()["id"] == small


def test_memory_is_not_oversubscribed(server, alice, join):
    pool = join(8, memory=10e9)
    jobs = [needing(alice, memory=4e9) for _ in range(3)]
    first, second = pool.claim(), pool.claim()
    assert (first["memory_limit"], pool.claim()) == (4e9, None)
    (worker,) = server.admin.get("/v1/workers")["workers"]
    assert (worker["state"], worker["ranks_used"], worker["memory_used"]) == ("busy", 2, 8e9)
    pool.finish(second)
    assert pool.claim()["id"] == jobs[2]


def test_an_open_choice_of_ranks_uses_only_idle_cores(alice, join):
    pool = join(2)
    large = {"type": "box", "size": [1, 1, 1], "cells": [60, 60, 60]}
    for _ in range(3):
        alice.submit(mesh=large)
    pair = [pool.claim(), pool.claim()]
    assert [each["ranks"] for each in pair] == [1, 1]
    for assignment in pair:
        pool.finish(assignment)
    assert pool.claim()["ranks"] == 2


def test_a_queued_job_says_why_it_waits(alice, join):
    plain = alice.submit()
    assert alice.job(plain)["waiting"]["code"] == "no_pool"
    pool = join(2, memory=1e9, time_left=600)
    huge = {"type": "box", "size": [1, 1, 1], "cells": [200, 200, 200]}
    for changes, named in [
        ({"resources": {"ranks": 3}}, "3 ranks"),
        ({"resources": {"time_limit": "1 h"}}, "3600 s"),
        ({"mesh": huge}, "memory"),
    ]:
        job = alice.post("/v1/jobs", {**alice.get(f"/v1/jobs/{plain}/spec"), **changes}, 201)
        assert job["waiting"]["code"] == job["warnings"][-1]["code"] == "pool_too_small"
        assert "no pool is large enough" in job["waiting"]["detail"]
        assert named in job["waiting"]["detail"]
    later = needing(alice, ranks=2)
    running = pool.claim()
    assert alice.job(later)["waiting"]["code"] == "busy"
    pool.finish(running)
    assert pool.work() == later, "Jobs that fit nowhere hold up nothing"
    assert pool.claim() is None


def test_a_draining_pool_takes_nothing(alice, pool, background):
    claim = background(ScriptedPool.claim, pool, wait=3600)
    pool.heartbeat(draining=True)
    assert claim.result() is None
    job = alice.submit()
    assert pool.claim(wait=3600) is None
    assert alice.job(job)["waiting"]["code"] == "no_pool"
    assert alice.get("/v1/workers")["workers"][0]["state"] == "draining"


def test_no_node_is_given_more_than_its_memory(alice, join):
    pool = join(8, memory=8e9, nodes=2)
    jobs = [alice.submit(resources={"ranks": ranks, "memory": 7e9}) for ranks in (1, 3, 2)]
    for job in jobs[:2]:
        waiting = alice.job(job)["waiting"]
        assert waiting["code"] == "pool_too_small" and "one node has 4 GB" in waiting["detail"]
    assert pool.claim()["id"] == jobs[2]


def test_a_large_job_of_no_given_ranks_is_spread_over_the_nodes(alice, join):
    mesh = {"type": "box", "size": [1, 1], "cells": [1000, 1000]}
    job = alice.submit(mesh=mesh, resources={"memory": 5e9})
    for _ in range(20):
        alice.submit()
    assignment = join(4, memory=16e9, nodes=4).claim()
    assert assignment["id"] == job and assignment["ranks"] >= 2


def test_bytes_are_whole(alice, join):
    alice.submit(resources={"memory": 1e8 + 0.5})
    join(memory=1e9 + 0.5).claim()
    (pool,) = alice.get("/v1/workers")["workers"]
    assert [repr(pool[key]) for key in ("memory", "memory_used")] == ["1000000000", "100000001"]

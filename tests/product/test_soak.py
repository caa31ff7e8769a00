from benchmarks.soak import soak


def test_a_short_soak_loses_doubles_and_misdirects_nothing():
    tally, _ = soak(clients=8, jobs_each=5, kill_every=15)
    assert tally.pop("workers killed") == 1
    assert set(tally) <= {"right", "cancelled", "told of a killed worker"}
    assert tally.total() == 40
    assert tally["right"] >= 30

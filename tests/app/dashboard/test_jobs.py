from types import SimpleNamespace

from condest_app.dashboard import jobs


def test_a_job_is_abandoned_when_its_page_is_left_but_not_while_that_is_slow_to_draw(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(jobs, "time", SimpleNamespace(monotonic=lambda: now[0]))
    job = jobs.Job("key", lambda _: None)
    with job.on_show():
        now[0] += 60
        assert not job.should_stop()
    assert not job.should_stop()
    now[0] += 60
    assert job.should_stop() and job.abandoned

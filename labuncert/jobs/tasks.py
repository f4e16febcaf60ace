from labuncert.celery import app
from labuncert.jobs.presence import Presence
from labuncert.jobs.services import recover_jobs

app.steps["consumer"].add(Presence)


@app.task(name="jobs.recover")
def recover() -> None:
    recover_jobs()

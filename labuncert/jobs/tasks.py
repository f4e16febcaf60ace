from labuncert.celery import app
from labuncert.jobs.presence import Presence
from labuncert.jobs.reconnecting import WatchPoolAgain
from labuncert.jobs.services import recover_jobs

app.steps["consumer"].update([Presence, WatchPoolAgain])


@app.task(name="jobs.recover")
def recover() -> None:
    recover_jobs()

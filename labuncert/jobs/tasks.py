from labuncert.celery import app
from labuncert.jobs.services import recover_jobs


@app.task(name="jobs.recover")
def recover() -> None:
    recover_jobs()

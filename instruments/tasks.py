from instruments.due import mail_due_lists
from labuncert.celery import app


@app.task(name="instruments.mail_due")
def mail_due() -> None:
    mail_due_lists()

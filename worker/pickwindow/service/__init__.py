"""The worker: intake, window records, Celery tasks, recovery and metrics."""

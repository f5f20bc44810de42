"""Background work. The database is the queue of record; a Celery message only wakes a worker."""

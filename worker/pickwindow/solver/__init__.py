"""Turns a window into a plan. Knows nothing of JSON, Redis or Celery."""

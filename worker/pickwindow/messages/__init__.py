"""JSON in and out: what each message may hold, and the limits on it."""

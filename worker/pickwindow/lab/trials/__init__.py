"""Long trials of the service with real processes: the soak and the queue benchmark."""

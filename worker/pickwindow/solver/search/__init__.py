"""The compiled local search of the hybrid engine."""

"""Tools for studying the planner: generator, benchmark, shift simulation and report."""

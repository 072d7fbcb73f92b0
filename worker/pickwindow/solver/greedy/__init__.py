"""Builds and mends allocations one order at a time: the parts of reduction and completion."""

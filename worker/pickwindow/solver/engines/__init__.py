"""The ways to find an allocation: greedily, by searching racks or sequences, and with SCIP."""

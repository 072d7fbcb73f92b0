"""The integer programs of Valle and Beasley (2025), solved by SCIP."""

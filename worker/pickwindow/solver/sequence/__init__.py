"""The order in which racks reach a picker and picks are made."""

from pickwindow.solver.sequence.ordering import fit_to_bins, pressure_of, rack_by_rack, warm_up_sequence

__all__ = ["fit_to_bins", "pressure_of", "rack_by_rack", "warm_up_sequence"]

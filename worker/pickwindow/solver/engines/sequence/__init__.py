"""Orders, racks and bins planned together: each picker's sequence of visits, down to the last unit.

An order holds a bin over a span of visits, and takes each line from any visit in that span. A move lifts
a few orders or lines and places them again. `engines.greedy` builds plans from the same parts.
"""

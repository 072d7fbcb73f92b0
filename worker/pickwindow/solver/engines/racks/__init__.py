"""The hybrid engine's local search: simulated annealing over racks, with orders that follow them.

Stock always suffices for the placed orders; the others wait, each with a weight that grows while it does.
A move changes a rack or two, lets the orders follow, and is judged on rack price plus waiting weight plus
overload. From the bottom up: `ledger`, `fitting`, `repair`, `estimates`, `moves`, `record` and `anneal` are
compiled; `part`, `setup`, `schedule` and `goals` are Python.
"""

"""One offline page about a plan."""

"""Tables in and out: a warehouse's exports become a snapshot, and a plan becomes CSV."""

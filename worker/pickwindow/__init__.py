"""Plans which orders and racks go to which picker in a robotic warehouse."""

"""What compiled code is built from: Numba's set-up, structs, arrays, chance and the clock."""

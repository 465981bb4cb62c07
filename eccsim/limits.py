"""The largest inputs that eccsim accepts. Each is checked before anything of that size is allocated."""

POINTS = 1_000_000
FRAME_BITS = 10_000_000
"""Code bits in one frame."""
BLOCK_LENGTH = 1 << 18
"""Columns of a matrix, and the length of any block code."""
MATRIX_ROWS = 1 << 20
MATRIX_ONES = 50_000_000
FILE_BYTES = 1 << 28
"""A file of data, and what a compressed one unpacks to."""
TOML_BYTES = 1 << 22
"""A sweep file or a cluster file."""
TABLE_BYTES = 1 << 24
"""A reference curve."""
ENTRIES = 10_000
"""Codes, and decoders, of one sweep once its grids are expanded."""
DECIBELS = 300
"""The largest Eb/N0 or Es/N0 on either side of 0 dB. Beyond it, LLRs would leave the range of float32."""
CONSTRAINT_LENGTH = 15
GENERATORS = 32
ITERATIONS = 1_000_000
DECODER_BYTES = 1 << 31
"""Working memory of one decoder on one thread."""
FRAMES = 1 << 62
"""Frames, and bits, of one point."""
RECORDED_FAILURES = 1_000
"""Failed frames whose numbers are kept for each point."""

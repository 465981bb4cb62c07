"""More examples for the contract suite, which runs each with every partner that fits.

Each file here has a family's `CODES` and `DECODERS`, as in examples.py. Its `EBN0_DB` gives a value for each
code at which 1 dB does not leave every decoder some right and some wrong frames.
"""

"""What other tools and textbooks call our types and keys."""

SYNONYMS = {
    "sum-product": "bp spa sp lbp logbp logspa beliefpropagation sumproductalgorithm",
    "min-sum": "ms msa nms oms nmsa omsa normalizedminsum normalisedminsum offsetminsum scaledminsum",
    "bit-flip": "bf bfa flipping gallager",
    "ml": "mld maximumlikelihood syndrome exhaustive fht",
    "majority": "reed majoritylogic",
    "viterbi": "va mlse",
    "bcjr": "map app logmap maxlogmap",
    "algebraic": "bm berlekampmassey euclid",
    "sc": "successivecancellation",
    "scl": "cascl list",
    "osd": "orderedstatistics",
    "reed-muller": "rm",
    "reed-solomon": "rs",
    "convolutional": "cc conv rsc",
    "awgn": "gaussian biawgn",
    "bsc": "binarysymmetric",
    "bec": "erasure binaryerasure",
    "iterations": "ite iter iters maxiter maxiters maxiterations niter numiter",
    "scale": "alpha norm normalization normalisation",
    "offset": "beta",
    "matrix": "h pcm",
    "parity_check": "h pcm",
    "generator": "g",
}
"""Each in the form that `names.simplified` gives."""

SNR = ("snr", "snrdb", "snrs", "snrsdb", "snrindb")
WHICH_SNR = (
    'which ratio is it? Write "ebn0_db" for the energy per message bit, or "esn0_db" for that per symbol'
    " sent; with BPSK at rate 1/2, Eb/N0 is 3 dB above Es/N0"
)

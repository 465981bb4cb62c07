from benchmarks import classic, peers
from benchmarks.rows import Row
from benchmarks.works import works


def rows(options):
    work, volk, libfec = works(options.matrices), peers.volk(), peers.libfec()
    for name in "Viterbi K=7, soft", "Viterbi K=7, hard":
        yield Row(name, work[name], "VOLK's bare kernel", volk)
    yield Row("classic viterbi", classic.viterbi_rate, "libfec (portable C)", libfec)

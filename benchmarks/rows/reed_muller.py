from benchmarks import classic, peers
from benchmarks.rows import Row
from benchmarks.works import works


def rows(options):
    work, komm = works(options.matrices), peers.komm_reed()
    for name in "RM(1,5), majority", "RM(1,5), hard ML":
        yield Row(name, work[name], "komm", komm, "frames")
    yield Row("classic reed-muller", classic.reed_muller_rate, "komm", komm, "frames")

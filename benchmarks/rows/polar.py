from benchmarks import peers
from benchmarks.rows import Row
from tests.points import Simulation

CODE = "-C POLAR -K 512 -N 1024"
SC = "-D SC --dec-implem FAST --dec-simd INTER"
LIST = "--dec-implem FAST --dec-simd INTRA --crc-type 16-CCITT --crc-implem FAST"


def rows(options):
    """Both sides design the code for the point's noise, and encode systematically, as AFF3CT's FAST needs."""
    for name, ebn0_db, decoder, frames, settings in [
        ("SC float32", 2.5, {"type": "sc"}, 200_000, SC),
        ("SC int8", 2.5, {"type": "sc", "precision": "int8"}, 200_000, f"{SC} -p 8"),
        ("list 8", 2, {"type": "scl"}, 6_000, f"-D SCL -L 8 {LIST}"),
        ("list 32", 2, {"type": "scl", "list_size": 32}, 1_500, f"-D SCL -L 32 {LIST}"),
        (
            "adaptive to 32",
            2,
            {"type": "scl", "list_size": 32, "adaptive": True},
            50_000,
            f"-D ASCL -L 32 {LIST}",
        ),
    ]:
        code = {"type": "polar", "n": 1024, "k": 512, "systematic": True}
        code |= {"construction": "gaussian", "design_ebn0_db": ebn0_db}
        if decoder["type"] == "scl":
            code["crc"] = "crc16"
        peer_name = "AFF3CT"
        if "-p 8" in settings and _lacks_int8(options.aff3ct):
            peer_name, settings = "AFF3CT float32", SC
        peer = peers.aff3ct(options.aff3ct, frames, ebn0_db, f"{CODE} {settings}")
        yield Row(f"polar (1024, 512), {name}", Simulation(code, decoder, ebn0_db), peer_name, peer)


def _lacks_int8(binary):
    """Built for AVX-512, it decodes no frame in int8, unless AFF3CT_POLAR_BIT_PACKING is off."""
    trial = peers.aff3ct(binary, 64, 2.5, f"{CODE} {SC} -p 8")
    return trial is not None and not trial()

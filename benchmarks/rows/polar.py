from benchmarks import peers
from benchmarks.rows import Row
from tests.points import Simulation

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
        peer = peers.aff3ct(options.aff3ct, frames, ebn0_db, f"-C POLAR -K 512 -N 1024 {settings}")
        yield Row(f"polar (1024, 512), {name}", Simulation(code, decoder, ebn0_db), "AFF3CT", peer)

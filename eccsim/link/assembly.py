"""From the keys of a [[code]] entry to its link."""

from typing import Any

from eccsim import limits
from eccsim.codes.block import BlockCode
from eccsim.codes.code import Code
from eccsim.codes.crc import crc_of, top_term_doubt
from eccsim.codes.framing import Framing
from eccsim.errors import InputError
from eccsim.link.constellation import Constellation, named_constellation, own_constellation
from eccsim.link.cutting import CutCode
from eccsim.link.interleavers import block_interleaver, random_interleaver
from eccsim.link.keys import LinkKeys
from eccsim.link.link import Link, Order
from eccsim.link.outer import Outer, outer_name, outer_of
from eccsim.reading.names import shown
from eccsim.reading.validation import at


def assemble(family: type[Code], parameters: Any) -> Link:
    """`parameters` are the code's own together with the link's keys."""
    keys = _link_keys(family, parameters)
    overhead, key = crc_of(keys.crc).bits if keys.crc else 0, family.payload_key
    if outer := _outer(keys):
        if key and outer.k > overhead and getattr(parameters, key) not in (None, outer.k - overhead):
            raise InputError(
                f"{key} = {getattr(parameters, key):,}, but the outer code must fill the inner one, and holds"
                f" a payload of {outer.k - overhead:,} bits; remove {key}, or change the outer code"
            )
        if outer.k <= overhead:
            raise InputError(f"a CRC of {overhead} bits leaves no payload in the outer code's {outer.k}")
        overhead += outer.n - outer.k
    return link_around(family.holding(parameters, overhead, _constellation(keys).bits_per_symbol), keys)


def link_around(whole: Code, keys: LinkKeys) -> Link:
    constellation, outer = _constellation(keys), _outer(keys)
    crc = crc_of(keys.crc) if keys.crc else None
    code = _cut(whole, keys)
    framing = code.framing or Framing((code.sent,))
    if crc and (framing.crc or framing.block_crc):
        raise InputError("this code has the CRC of its standard; remove crc")
    crc, blocks = crc or framing.crc, len(framing.orders)
    segment = code.k - (framing.block_crc.bits if framing.block_crc else 0)
    carried = blocks * segment - framing.padding
    if outer:
        _check_filled(outer, code, framing)
        carried = outer.k
    payload = carried - (crc.bits if crc else 0)
    if payload < 1:
        raise InputError(
            f"a CRC of {carried - payload} bits leaves no payload in the code's {carried:,} message bits;"
            " use a shorter CRC or a larger code"
        )
    check = crc.over(payload) if crc else None
    block_check = framing.block_crc.over(segment) if framing.block_crc else None
    code.crc = block_check or (check if blocks == 1 and not framing.padding and not outer else None)
    orders = tuple(_interleaved(order, keys, constellation.bits_per_symbol) for order in framing.orders)
    sent = sum(order.size for order in orders) + framing.idle_bits
    if sent > limits.FRAME_BITS:
        raise InputError(f"a frame would have {sent:,} bits, and the limit is {limits.FRAME_BITS:,}")

    stages = {}
    if crc:
        stages["crc"] = f"{keys.crc or f'{crc.bits} bits'}: {payload:,} → {carried:,} bits"
    if outer:
        stages["outer code"] = f"{outer.name}: {outer.k:,} → {outer.n:,} bits"
    if block_check:
        stages["block crc"] = f"{block_check.bits} bits: {segment:,} → {code.k:,} bits"
    if crc or outer or code is not whole or code.framing:
        stages["code"] = f"{f'{blocks} blocks of ' if blocks > 1 else ''}{whole.k:,} → {whole.length:,} bits"
    if isinstance(code, CutCode):
        stages |= {
            name: f"{positions.size:,} bits"
            for name, positions in (("shortened", code.shortened), ("punctured", code.punctured))
            if positions.size
        }
    if code.framing:
        stages["rate matching"] = f"{blocks * whole.length:,} → {sent:,} bits"
    if keys.interleaver != "none":
        stages["interleaver"] = keys.interleaver
    if not constellation.is_bpsk:
        symbols = sum(-(-order.size // constellation.bits_per_symbol) for order in orders)
        stages["modulation"] = f"{constellation.name}: {sent:,} bits → {symbols:,} symbols"
        stages["bits per symbol"] = str(constellation.bits_per_symbol)
    doubt = top_term_doubt(keys.crc) if keys.crc else None
    return Link(
        code,
        payload,
        orders,
        constellation,
        check,
        block_check,
        framing.padding,
        framing.idle_bits,
        outer,
        stages=tuple(stages.items()),
        doubts=(doubt,) if doubt else (),
    )


def _link_keys(family: type[Code], parameters: Any) -> LinkKeys:
    values = {key: getattr(parameters, key, field.default) for key, field in LinkKeys.model_fields.items()}
    for key, value in family.link_keys(parameters).items():
        value = outer_name(value) if key == "outer" else value
        given = "constellation" if key == "modulation" and values["constellation"] is not None else key
        if given in parameters.model_fields_set and values[given] not in (None, value):
            raise InputError(f"the code's other parameters set {key} = {shown(value)}; remove {given}")
        values[key] = value
    return LinkKeys.model_construct(**values)


def _outer(keys: LinkKeys) -> Outer | None:
    with at("outer"):
        return outer_of(keys.outer) if keys.outer else None


def _check_filled(outer: Outer, code: Code, framing: Framing) -> None:
    if framing.crc or framing.block_crc or framing.padding or len(framing.orders) > 1:
        raise InputError("this code has the CRC and the segmentation of its standard; remove outer")
    if outer.n == code.k:
        return
    if code.k % outer.code.n == 0:
        way_out = f"give it depth = {code.k // outer.code.n}"
    elif code.k > outer.n and isinstance(code, BlockCode) and not code.framing:
        way_out = f"change either, or shorten the inner code by {code.k - outer.n:,} more with shorten_bits"
    else:
        way_out = "change its n, or the inner code"
    raise InputError(
        f"the outer code makes {outer.n:,} bits, and must fill the inner code's {code.k:,} message bits"
        f" exactly; {way_out}"
    )


def _constellation(keys: LinkKeys) -> Constellation:
    if keys.constellation is None:
        return named_constellation(keys.modulation)
    with at("constellation"):
        return own_constellation(keys.constellation)


def _cut(code: Code, keys: LinkKeys) -> Code:
    given = [
        key for key in ("shorten_bits", "shorten_at", "puncture_bits", "puncture_at") if getattr(keys, key)
    ]
    if not given:
        return code
    if code.framing:
        raise InputError(
            f"this code has the rate matching of its standard; remove {given[0]}, and set k and n"
        )
    if not isinstance(code, BlockCode):
        way_out = "use its own puncture" if "puncture" in code.Parameters.model_fields else "remove it"
        raise InputError(f"{given[0]} is for block codes, and this is none; {way_out}")
    return CutCode(code, keys)


def _interleaved(order: Order, keys: LinkKeys, bits_per_symbol: int) -> Order:
    if keys.interleaver == "block":
        return order[block_interleaver(order.size, bits_per_symbol)]
    if keys.interleaver == "random":
        return order[random_interleaver(order.size, keys.interleaver_seed)]
    return order

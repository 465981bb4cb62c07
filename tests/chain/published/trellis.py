from tests.chain.published.curves import Curve


def _lte(title, source, k, modulation, **decoder):
    return Curve(
        title, source, {"type": "lte-turbo", "k": k, "modulation": modulation}, {"type": "turbo", **decoder}
    )


CURVES = {
    # AFF3CT's LTE_VEC does not scale the extrinsic LLRs that enter the last iteration.
    "lte_turbo_6144_maxlog6": _lte(
        "LTE turbo, k = 6144, max-log, 6 iterations", "AFF3CT", 6144, "bpsk", iterations=6, last_scale=1
    ),
    "lte_turbo_512_logmap6": _lte(
        "LTE turbo, k = 512, log-MAP, 6 iterations", "Sionna", 512, "qpsk", iterations=6, rule="exact"
    ),
    "lte_turbo_2048_logmap8": _lte(
        "LTE turbo, k = 2048, log-MAP, 8 iterations", "Sionna", 2048, "qpsk", rule="exact"
    ),
}

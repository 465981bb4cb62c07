"""Strategies that damage good files, which reaches deeper into a parser than random bytes do."""

from hypothesis import strategies as st

PIECES = [
    *"01 \t\n,;.-+eE#%[]{}()\"'=:\\/|!_x−é²٣\0\x0b\u2028",
    *[
        "-1",
        "00",
        "nan",
        "inf",
        "1e999",
        "9" * 30,
        "262145",
        "...",
        "/*",
        "%{\n",
        "H = ",
        "0,5",
        "true",
        "\n\n",
    ],
]


@st.composite
def damaged(draw, samples, pieces):
    content = draw(st.sampled_from(samples))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(content)))
        piece = draw(pieces)
        removed = draw(st.sampled_from([0, 1, len(piece), len(piece), 20, len(content)]))
        content = content[:start] + piece + content[start + removed :]
    return content


def damaged_text(*samples):
    pieces = st.lists(st.sampled_from(PIECES), max_size=3).map("".join)
    return (damaged(samples, pieces) | st.lists(st.sampled_from(PIECES)).map("".join)).map(str.encode)


def damaged_bytes(*samples):
    return damaged(
        samples, st.binary(max_size=4) | st.sampled_from([b"\xff\xff\xff\x7f", b"\xff" * 8, bytes(4)])
    )

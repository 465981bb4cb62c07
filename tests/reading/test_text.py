import gzip
import os
import threading

import pytest

from eccsim import InputError, limits
from eccsim.reading.text import read_text
from tests.reading.saving import written


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding_gives_the_same_text(tmp_path, encoding):
    assert read_text(written(tmp_path, "café – 1\r\n2\r3\n".encode(encoding))) == "café – 1\n2\n3\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(b"1 0", mtime=0), "gzip; unpack"),
        (b"PK\x03\x04rest", "spreadsheet"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (b"1 0 1 1 0 1 0 1\n0 1 1 1 0 \x00 1", "line 2: a zero byte"),
        ("1 0".encode("utf-16")[:-1], "not valid UTF-16"),
    ],
)
def test_what_is_not_text_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_text(written(tmp_path, content))


def test_a_missing_file_gets_a_suggestion(tmp_path):
    written(tmp_path, "", "Matrix.ALIST")
    with pytest.raises(InputError, match=r'no such file; did you mean "Matrix\.ALIST"'):
        read_text(tmp_path / "matrx.alist")
    with pytest.raises(InputError, match="no folder"):
        read_text(tmp_path / "absent" / "H.txt")
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path)
    with pytest.raises(InputError, match="cannot be the name"):
        read_text("a\0b")


def test_a_file_past_the_limit_is_refused(tmp_path):
    path = written(tmp_path, "")
    os.truncate(path, limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match=f"limit of {limits.FILE_BYTES:,} bytes"):
        read_text(path)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_read_up_to_the_limit(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)

    def read(content):
        writer = threading.Thread(target=pipe.write_text, args=[content])
        writer.start()
        try:
            return read_text(pipe, most_bytes=5)
        finally:
            writer.join()

    assert read("1 0 1") == "1 0 1"
    with pytest.raises(InputError, match="limit of 5 bytes"):
        read("1 0 1 1")

import base64

import pytest

from dashboard.pages.data import upload
from engine.data.reading.limits import MAX_BYTES
from engine.errors import InputError

CHUNK = base64.b64encode(b"123456").decode()


def test_a_chunk_that_is_repeated_or_out_of_turn_changes_nothing():
    file = upload.Upload("a", 12)
    for at in (6, 0, 0, 10**12, None, 6, 6):
        file.add(at, CHUNK)
    assert file.read() == b"123456123456"


def test_an_upload_cannot_outgrow_the_limit_its_size_or_the_server(monkeypatch):
    with pytest.raises(InputError, match="limit of 200 MB"):
        upload.Upload("a", MAX_BYTES + 1)
    monkeypatch.setattr(upload, "MAX_SERVER_BYTES", 10)
    first, second = upload.Upload("a", 6), upload.Upload("b", 6)
    with pytest.raises(InputError, match="damaged"):
        first.add(0, "ñ*")
    first.add(0, CHUNK)
    with pytest.raises(InputError, match="grew"):
        first.add(6, CHUNK)
    with pytest.raises(InputError, match="too many other files"):
        second.add(0, CHUNK)
    del first
    second.add(0, CHUNK)
    assert second.read() == b"123456"

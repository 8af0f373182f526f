import functools
import http.server
import struct
import threading

import pytest

from wristpulse.device.target import find_target
from wristpulse.emulator import image
from wristpulse.errors import UserError

HEADER = struct.pack("<8s8xI4xII", b"UF2\nWQ]\x9e", 256, 1, 0xE48BFF56)
UF2 = (HEADER + b"ulab sosfilt spectrogram").ljust(512, b"\0")


def find(given=None):
    return image.find_image(given, find_target("pico"), lambda message: None)


@pytest.fixture(autouse=True)
def offered(tmp_path, monkeypatch):
    """The file that a server on loopback offers in place of the real one."""
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setattr(image, "DOWNLOAD_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setattr(image, "cache_folder", lambda: tmp_path / "cache")
        monkeypatch.delenv(image.IMAGE_VARIABLE, raising=False)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield tmp_path / "RPI_PICO.uf2"
        server.shutdown()


def test_the_image_is_downloaded_once(offered):
    offered.write_bytes(UF2)
    cached = find()
    offered.unlink()
    assert find() == cached
    assert cached.read_bytes() == UF2


def test_a_damaged_cache_is_downloaded_again(offered):
    offered.write_bytes(UF2)
    find().write_bytes(UF2[:100])
    assert find().read_bytes() == UF2


@pytest.mark.parametrize(
    "answer, cause", [(None, "not found"), (b"<html>", "not a UF2"), (UF2[:99], "cut short")]
)
def test_a_failed_download_says_what_to_do_and_leaves_nothing(offered, answer, cause):
    if answer:
        offered.write_bytes(answer)
    with pytest.raises(UserError, match=f"cannot download .*{cause}.*--image"):
        find()
    assert not list(image.cache_folder().iterdir())


def test_the_option_comes_before_the_variable(tmp_path, monkeypatch):
    mine = tmp_path / "mine.uf2"
    mine.write_bytes(UF2)
    monkeypatch.setenv(image.IMAGE_VARIABLE, str(mine))
    assert find() == mine
    monkeypatch.setenv(image.IMAGE_VARIABLE, str(tmp_path / "gone.uf2"))
    assert find(mine) == mine
    with pytest.raises(UserError, match=r"cannot read .*WRISTPULSE_IMAGE"):
        find()

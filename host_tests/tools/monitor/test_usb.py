import asyncio
import json
import socket
import threading
import time

import pytest

from wristpulse.device import ports
from wristpulse.monitor import usb
from wristpulse.monitor.hub import Hub
from wristpulse.monitor.usb_console import WatchConsole
from wristpulse.monitor.ward import Ward
from wristpulse.simulator.board import SimulatedBoard
from wristpulse.simulator.port import connect
from wristpulse.simulator.wearer import SyntheticWearer

READING = 'reading {"t_s":9,"state":"ok","hr_bpm":70,"sbp_mmhg":85,"bp_basis":"calibrated"}'


def test_the_firmware_answers_and_goes_on_measuring():
    with SimulatedBoard(SyntheticWearer()) as board:
        connection = connect(board)
        console = WatchConsole(connection.send_line, lambda found: found or "port")
        messages = [message for line in connection.lines(12) for message in console.take(line)]
    assert bytes.fromhex(console.watch[1:]) and {m.watch for m in messages} == {console.watch}
    assert [m.t_s for m in messages] == list(range(1, len(messages) + 1))
    assert messages[-1].hr_bpm == pytest.approx(72, abs=2)


@pytest.mark.parametrize(
    ("days", "is_exact", "overdue"),
    [(27, True, False), (28, True, True), (28, False, True), (1, False, None)],
)
def test_the_cuffs_age_is_asked_for(days, is_exact, overdue):
    sent = []
    console = WatchConsole(sent.append, lambda found: "a")
    console.take(READING)
    cuffs = [[[120, 80], [age * 86_400, is_exact], 1] for age in (days + 40, days)]
    for result in ({"watch": "a"}, {}, {"readings": cuffs}):
        console.take("reply " + json.dumps({"id": json.loads(sent[-1])["id"], "result": result}))
    assert json.loads(sent[-1])["do"] == "cuff.show"
    assert console.take(READING)[0].cuff_overdue is overdue


def test_a_blank_id_is_none():
    sent = []
    console = WatchConsole(sent.append, lambda found: found or "port")
    console.take(READING)
    reply = {"id": json.loads(sent[-1])["id"], "result": {"watch": "f" * 16}}
    assert console.take("reply " + json.dumps(reply))[0].watch == "port"


def test_a_watch_that_never_answers_loses_no_reading():
    console = WatchConsole(lambda line: None, lambda found: found or "port")
    messages = [message for _ in range(8) for message in console.take(READING)]
    assert [message.watch for message in messages] == ["port"] * 8


def test_damaged_lines_give_nothing_and_get_no_answer():
    sent = []
    console = WatchConsole(sent.append, str)
    for line in (READING[:30], READING.replace("70", "7e9"), 'reading {"a":' + "[" * 9999, ">>>"):
        assert console.take(line) == []
    assert not sent and not console.flush()


class Cable:
    """A console on loopback. With no `board_id` it is some other device."""

    def __init__(self, board_id):
        self.board_id, self.typed, self.visits = board_id, b"", 0
        self.is_plugged = self.is_running = True
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._listener.settimeout(0.05)
        self.url = f"socket://127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._serve, daemon=True).start()

    def _serve(self):
        with self._listener:
            while self.is_running:
                try:
                    with self._listener.accept()[0] as client:
                        self.visits += 1
                        self._talk(client)
                except OSError:
                    continue

    def _talk(self, client):
        client.settimeout(0.1)
        while self.is_plugged and self.is_running:
            client.sendall((READING if self.board_id else "ok T:210").encode() + b"\r\n")
            time.sleep(0.05)
            try:
                typed = client.recv(1000)
            except TimeoutError:
                continue
            self.typed += typed
            for line in typed.split():
                reply = {"id": json.loads(line)["id"], "result": {"watch": self.board_id}}
                client.sendall(f"reply {json.dumps(reply)}\r\n".encode())


@pytest.fixture
def plug(monkeypatch):
    cables = []
    monkeypatch.setattr(usb, "RETRY_S", 0.05)
    monkeypatch.setattr(ports, "board_ports", lambda: [cable.url for cable in cables])

    def plug(board_id):
        cables.append(Cable(board_id))
        return cables[-1]

    yield plug
    for cable in cables:
        cable.is_running = False


def monitor(story):
    """Runs a generator, which yields what to wait for in the ward's view."""
    ward = Ward()

    class Keeper:
        take = ward.reading

        async def run(self, outlet):
            pass

    async def run():
        hub = Hub([usb.UsbWatches([], search=True)], [Keeper()], {"waa": "Bed 1"}, ward)
        running = asyncio.create_task(hub.run())
        async with asyncio.timeout(30):
            for is_reached in story():
                while not is_reached(ward.view()):
                    await asyncio.sleep(0.02)
        running.cancel()

    asyncio.run(run())
    return ward.view()


def statuses(**wanted):
    return lambda view: {card["watch"]: card["status"] for card in view["cards"]} == wanted


def test_a_watch_is_found_and_keeps_its_card_on_another_port(plug):
    def story():
        yield lambda view: "no watch is on USB" in str(view["notices"])
        first = plug("aa")
        yield statuses(waa="live")
        first.is_plugged = False
        yield statuses(waa="silent")
        first.is_plugged = True
        yield statuses(waa="live")
        first.is_plugged = False
        yield statuses(waa="silent")
        plug("aa")
        yield statuses(waa="live")
        assert first.typed.replace(b"\r\n", b"").decode().isprintable()  # no Ctrl-C

    assert monitor(story)["cards"][0]["name"] == "Bed 1"


def test_clones_with_one_id_get_a_card_each(plug):
    urls = {plug("aa").url, plug("aa").url}
    view = monitor(lambda: [lambda view: len(view["cards"]) == 2])
    assert {card["watch"] for card in view["cards"]} - urls == {"waa"}


def test_another_device_is_sent_nothing_and_let_go(plug, monkeypatch):
    monkeypatch.setattr(usb, "STRANGER_AFTER_S", 0.1)
    printer = plug(None)

    def story():
        yield lambda view: "no watch speaks" in str(view["notices"])
        until_s = time.monotonic() + 1
        yield lambda view: time.monotonic() > until_s

    assert not monitor(story)["cards"]
    assert (printer.typed, printer.visits) == (b"", 1)

"""What needs no broker, and opens no connection."""

import random

import pytest

from wristpulse.benchmark.monitor_speed import delays
from wristpulse.errors import UserError
from wristpulse.monitor.mqtt_broker import find_broker
from wristpulse.monitor.mqtt_ledger import Ledger
from wristpulse.monitor.mqtt_payloads import Status


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("mqtts://me:secret@localhost", "password"),
        ("mqtts://me:secret/#@localhost", "password"),
        ("me:secret@localhost", "password"),
        ("mqtts://localhost?password=secret", "give the broker as"),
        ("mqtts://localhost:secret", "give the broker as"),
        ("mqtts://localhost/a/+", "PREFIX"),
        ("mqtts://a..invalid", "give the broker as"),
        ("localhost", "give the broker as"),
        ("", "give the broker as"),
        ("mqtt://broker.invalid", "--mqtt-unencrypted"),
    ],
)
def test_a_bad_address_is_refused_and_not_repeated(url, words):
    with pytest.raises(UserError, match=words) as refusal:
        find_broker(url)
    assert "secret" not in str(refusal.value)


def test_the_usual_ports():
    assert [find_broker(f"{scheme}://[::1]").port for scheme in ("mqtt", "mqtts")] == [1883, 8883]


def test_the_ledger_agrees_with_a_set():
    chance, ledger, seen = random.Random(0), Ledger(), set()
    for number in chance.choices(range(300), k=400):
        assert ledger.is_new(number) == (number not in seen)
        seen.add(number)
    runs = ledger.missing(Status(oldest=50, next=280, running_s=5, unix_ms=0), listening_s=9)
    assert [n for run in runs for n in range(*run)] == sorted(set(range(50, 280)) - seen)
    assert ledger.lost == len(set(range(50)) - seen)


def test_a_new_page_does_not_ask_for_what_came_before_it():
    ledger = Ledger()
    ledger.is_new(900)
    assert ledger.missing(Status(100, 903, running_s=900, unix_ms=0), listening_s=2) == [
        (901, 903)
    ]
    assert ledger.lost == 0


def test_the_benchmark_charges_a_skipped_reading_until_a_newer_one_is_drawn():
    made = [("a", 10), ("a", 11), ("a", 12), ("a", 13)]
    assert delays(made, [(10.5, [("a", 10)]), (14, [("a", 12)])]) == [0.5, 3, 2, float("inf")]

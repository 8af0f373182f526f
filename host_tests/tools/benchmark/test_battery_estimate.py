import pytest

from wristpulse.benchmark.battery import Duty, current_ma

DARK = Duty(busy=0.05, sensor=1, accelerometer=1, led_ma=20, pixels=0)


def test_the_leds_draw_their_current_only_during_their_pulses():
    unlit_ma = current_ma(DARK._replace(led_ma=0), sleeps=True)
    assert current_ma(DARK, sleeps=True) - unlit_ma == pytest.approx(3.29, abs=0.01)


def test_light_sleep_saves_nothing_while_the_screen_is_lit():
    lit = DARK._replace(pixels=0.2)
    assert current_ma(lit, sleeps=True) == current_ma(lit, sleeps=False)
    assert current_ma(DARK, sleeps=True) < current_ma(DARK, sleeps=False) / 2

from datetime import datetime, timedelta

import numpy as np
import pytest

from host_tests.browser import PHONE
from host_tests.signals import write_csv, write_pulse
from wristpulse.benchmark.report_speed import write_made_up_report
from wristpulse.report import write_history_report

MARKUP = "<img src=x onerror=a()><!--<script>$data & b"
PIXELS_OF = """(canvas, name) => {
  const pixels = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
  const hex = getComputedStyle(canvas).getPropertyValue(name);
  const wanted = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
  let count = 0;
  for (let i = 0; i < pixels.length; i += 4) {
    count += pixels[i + 3] > 128 && wanted.every((v, k) => Math.abs(pixels[i + k] - v) < 8);
  }
  return count;
}"""


@pytest.fixture(scope="module")
def expect(browser):
    from playwright.sync_api import expect

    return expect


@pytest.fixture(scope="module")
def hour(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "hour.html"
    write_made_up_report(path, 3700)
    return path


def drawn(page):
    page.wait_for_selector("#section > :not([aria-busy])")
    return page


def pixels(page, chart, colour):
    return page.locator(f"{chart} canvas").evaluate(PIXELS_OF, f"--{colour}")


def test_it_draws_offline_and_zooms(open_page, expect, hour):
    page = drawn(open_page(hour, offline=True))
    expect(page.get_by_text("Not a medical device", exact=True)).to_be_visible()
    expect(page.locator(".tile", has_text="Pressure")).to_contain_text("uncalibrated")
    expect(page.locator(".tile", has_text="Under 90 %")).to_contain_text("1 min 30 s")
    expect(page.locator(".tile", has_text="3+ points")).to_contain_text("33.0 an hour")
    for vital in ("heart", "oxygen", "breathing", "variability", "perfusion", "quality"):
        assert pixels(page, f".chart.{vital}", vital) > 500
    assert pixels(page, ".chart.pressure", "uncalibrated") > 500
    assert pixels(page, ".states", "state-motion") > 100

    trends, wave = page.locator(".trends .span"), page.locator(".wave .span")
    page.get_by_role("button", name="0:30:00").click()  # a desaturation, on a chunk's edge
    expect(trends).to_have_text("0:29:30 \N{EN DASH} 0:31:00")
    expect(wave).to_contain_text("0:29:52")
    assert pixels(page, ".wave", "heart") > 1000 and pixels(page, ".wave", "ink") > 100
    oxygen = page.locator(".oxygen canvas")
    oxygen.click()
    expect(page.locator(".oxygen .readout")).to_have_text("88 %")
    expect(wave).to_contain_text("0:30:05")
    oxygen.press("-")
    expect(trends).to_contain_text("0:28:45")
    oxygen.drag_to(
        oxygen, source_position={"x": 100, "y": 50}, target_position={"x": 600, "y": 50}
    )
    expect(trends).to_contain_text("0:27:1")
    page.get_by_role("button", name="All").click()
    expect(trends).to_have_text("0:00:00 \N{EN DASH} 1:01:40")
    page.locator(".wave").get_by_role("button", name="Zoom in").click()
    expect(wave).to_contain_text("0:30:09")
    assert page.requested == [hour.as_uri()]


def test_it_fits_a_dark_phone_and_pinches(open_page, expect, hour):
    page = drawn(open_page(hour, PHONE, color_scheme="dark", has_touch=True))
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE[0]
    expect(page.locator("body")).to_have_css("background-color", "rgb(15, 18, 24)")
    assert pixels(page, ".chart.heart", "heart") > 100
    heart = page.locator(".heart canvas")
    heart.evaluate("canvas => canvas.scrollIntoView({block: 'center'})")
    y = heart.bounding_box()["y"] + 40
    touch = page.context.new_cdp_session(page)
    for kind, xs in [
        ("Start", (170, 210)),
        ("Move", (150, 230)),
        ("Move", (90, 290)),
        ("End", ()),
    ]:
        points = [{"x": x, "y": y, "id": index} for index, x in enumerate(xs)]
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    expect(page.locator(".trends .span")).to_have_text("0:23:27 \N{EN DASH} 0:35:47")  # a fifth


def test_several_files_with_odd_names_and_no_pulse(open_page, expect, replay, report, tmp_path):
    pulse = write_pulse(tmp_path / f"{MARKUP}.csv")
    write_csv(tmp_path / f"{MARKUP}.ref.csv", t_s=[10, 12, 14], hr_bpm=[80, 80, 80])
    flat = write_csv(tmp_path / "flat.csv", t_s=np.arange(500) / 50, ir=np.full(500, 5e4))
    assert replay(tmp_path / "missing.csv", pulse, flat) == 2
    page = drawn(open_page(report, PHONE))
    expect(page.locator("h2")).to_have_text(pulse.name)
    assert pixels(page, ".chart.heart", "ink") > 10
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE[0]
    page.get_by_role("button", name="flat.csv").click()
    expect(drawn(page).locator(".notice")).to_contain_text("No pulse was found")
    expect(page.locator(".cards")).to_contain_text("Sensor fault")
    expect(page.locator(".wave")).to_be_hidden()
    page.get_by_role("button", name="missing.csv").click()
    expect(page.locator(".notice")).to_contain_text("Not read")
    assert not page.locator("img").count()


def test_a_history_reads_alike_in_any_time_zone(open_page, expect, report):
    start = datetime(2026, 1, 10, 21, 30).astimezone()
    rows = [
        {"time": start + timedelta(minutes=n), "state": "ok", "hr_bpm": 60, "skin_c": 33.2}
        for n in range(600)
    ]
    rows[9]["state"] = f"</script>{MARKUP}"
    write_history_report(rows, report, MARKUP)
    page = drawn(open_page(report, timezone_id="Pacific/Chatham"))
    expect(page.locator("h1")).to_have_text(MARKUP)
    expect(page.locator(".trends .span")).to_have_text("10 Jan 21:30 \N{EN DASH} 11 Jan 07:30")
    expect(page.locator(".cards")).to_contain_text(rows[9]["state"])
    assert pixels(page, ".chart.skin", "skin") > 500

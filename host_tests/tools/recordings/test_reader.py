import gzip
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wristpulse.errors import UserError
from wristpulse.recordings import open_recording, recording_name

# At the pipeline's own rate, so that every sample must come back exactly.
ROWS = [(n / 50, 900 + 7 * (n % 30), 121_000 + 13 * (n % 40)) for n in range(150)]
_, RED, IR = map(list, zip(*ROWS, strict=True))


def text(header, line, ending="\n"):
    lines = [line.format(t=t, ms=round(1000 * t), red=red, ir=ir) for t, red, ir in ROWS]
    return ending.join([header, *lines, ""])


PLAIN = text("t_s,red,ir", "{t:.2f},{red},{ir}")
GROUPED = text("t_s;red;ir", "{t:.2f};{red:,};{ir:,}")
FORMS = {
    "plain": PLAIN,
    "gzip": gzip.compress(PLAIN.encode()),
    "utf-16": PLAIN.encode("utf-16"),
    "utf-16 unmarked": PLAIN.encode("utf-16-le"),
    "old mac": PLAIN.replace("\n", "\r"),
    "no last ending": PLAIN.rstrip(),
    "cut inside a number": PLAIN + "3.00,900,121",
    "title and units": "Left wrist\n" + PLAIN.replace("ir\n", "ir\n(s),(counts),(counts)\n"),
    "header repeated": PLAIN.replace("1.00,", "t_s,red,ir\n1.00,"),
    "quoted": text('"Time (ms)","IR","Red"', '"{ms}","{ir}","{red}"'),
    "spaces": text("millis red ir", "  {ms}   {red} {ir}"),
    "tuples": text("t_s,red,ir", "({t}, {red}, {ir})"),
    "thousands commas": GROUPED,
    "thousands points": GROUPED.translate(str.maketrans(".,", ",.")),
    "thousands, and no decimals": text("t_ms;red;ir", "{ms:,};{red:,};{ir:,}"),
    "three decimals": text("t_s;red;ir", "{t:.3f};{red:.3f};{ir:.3f}").replace(".", ","),
    "units in cells": text("time,red,ir", "{ms} ms,{red},{ir}"),
    "full width": PLAIN.replace("0.00", "\uff10\uff0e\uff10\uff10"),
    "month name": text("time;red;ir", "4 Mar 2026 10:15:{t:05.2f};{red};{ir}"),
    "month first": text("time;red;ir", "March 4, 2026 10:15:{t:05.2f} AM;{red};{ir}"),
    "since 1970": text("timestamp,red,ir", "177000000{t:.2f},{red},{ir}"),
    "other columns": text("t_s,ir_current,red,ir,hr", "{t},31,{red},{ir},72"),
}


@pytest.fixture
def save(tmp_path):
    def save(content):
        path = tmp_path / "a.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


def samples(recording):
    light = np.hstack([block.light for block in recording.blocks()])
    return dict(zip(recording.channels, light.tolist(), strict=True))


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_samples(save, form):
    recording = open_recording(save(FORMS[form]))
    assert recording.rate_hz == pytest.approx(50, rel=1e-4)
    assert samples(recording) == {"red": RED, "ir": IR}


def test_options_name_and_swap_the_columns(save):
    path = save(text("", "{ir},7,{red}"))
    assert samples(open_recording(path, 50, "ir,-,red")) == {"red": RED, "ir": IR}
    assert samples(open_recording(path, 50, "ir,-,red", True)) == {"red": IR, "ir": RED}


def test_a_hole_in_time_is_a_loss_and_keeps_later_times(save):
    lines = PLAIN.splitlines(keepends=True)
    blocks = list(open_recording(save("".join(lines[:61] + lines[101:]))).blocks())
    assert [(block.lost, len(block)) for block in blocks] == [(0, 60), (40, 50)]


def test_what_is_left_out_is_noted(save):
    recording = open_recording(save(PLAIN.replace("1.00,1040", "1.00,n/a")))
    assert len(samples(recording)["red"]) == len(RED)
    assert recording.notes == ["rows left out for a missing light value: 1"]
    recording = open_recording(save(text("t_s,red,ir", "{t},{red},")))
    assert recording.channels == ("red",)
    assert "'ir') holds no numbers" in recording.notes[0]


def test_slowly_logged_motion_is_held(save):
    content = text("t_s,ppg,ax,ay,az", "{t},{red},,,").replace("0.0,900,,,", "0.0,900,0,0.5,1")
    (block,) = open_recording(save(content)).blocks()
    assert [set(axis.tolist()) for axis in block.motion] == [{0}, {0.5}, {1}]


@pytest.mark.parametrize(
    ("content", "options", "said"),
    [
        ("", {}, "empty"),
        ("t_s,red,ir\n", {}, "no samples"),
        (bytes(range(256)) * 20, {}, "not a text file"),
        (gzip.compress(PLAIN.encode())[:-30], {}, "compression is damaged"),
        ("1," * 40_000, {}, "one sample a line"),
        (text("red,ir", "{red},{ir}"), {}, "--rate"),
        (text("t_s,foo,bar", "{t},{red},{ir}"), {}, "--columns"),
        (text("t_s,red", "{ms},{red}"), {}, "0.05 Hz"),
        (text("t_s,red", "-{t},{red}"), {}, "oldest first"),
        (text("t_s,red", "{t},{red}"), {"swap_channels": True}, "both red and ir"),
        (PLAIN, {"rate_hz": 5}, "20-1000"),
        (PLAIN, {"rate_hz": float("nan")}, "20-1000"),
        (PLAIN, {"columns": "t_s,rot"}, "unknown name 'rot'"),
        (PLAIN, {"columns": "t_s,red,ir,green"}, "name fewer"),
    ],
    ids=range(14),
)
def test_a_refusal_names_the_file_the_cause_and_the_mend(save, content, options, said):
    path = save(content)
    with pytest.raises(UserError, match=said) as refusal:
        samples(open_recording(path, **options))
    assert str(refusal.value).startswith(f"{path}: ")
    assert "\n" not in str(refusal.value)


DAMAGE = st.text('0123456789,;.:-e\n\t" {}[]=naif', max_size=12)


@pytest.mark.filterwarnings("error")
@given(
    form=st.sampled_from([form for form in FORMS.values() if isinstance(form, str)]),
    edits=st.lists(st.tuples(st.integers(0, 120), st.integers(0, 30), DAMAGE), max_size=4),
    length=st.sampled_from([15, 30, 60, 200, 9999]),
)
def test_a_damaged_file_is_read_or_refused(tmp_path_factory, form, edits, length):
    for at, removed, added in edits:
        form = form[:at] + added + form[at + removed :]
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_bytes(form[:length].encode())
    with suppress(UserError):
        assert all(np.isfinite(block.light).all() for block in open_recording(path).blocks())


def test_a_name_loses_only_the_endings_of_its_format():
    assert recording_name("x/run.2.CSV.gz") == "run.2"

from wristpulse.artwork import fonts
from wristpulse.payload import ROOT


def test_the_shipped_fonts_match_their_sources():
    shipped = (ROOT / "firmware" / "ui" / "fonts.py").read_text(encoding="utf-8")
    assert shipped == fonts.source(), "run: python -m wristpulse.artwork"

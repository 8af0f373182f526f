"""The simulated watch in real time: the OLED in the terminal, and keys to work it."""

import time

from rich.console import Console, Group
from rich.live import Live
from rich.panel import Panel
from rich.text import Text

from wristpulse.simulator import keyboard, pictures
from wristpulse.simulator.activities import ACTIVITIES
from wristpulse.simulator.session import FRAME_MS, Reading, Session, table_row
from wristpulse.simulator.wearer import PULSE_LIMITS_BPM, RecordedWearer, SyntheticWearer

_FULL_SIZE = (130, 37)  # columns and lines for half blocks, with the frame and the legend
_PULSE_STEPS_BPM = {"+": 5, "=": 5, "-": -5}


def is_possible() -> bool:
    console = Console()
    drawable = console.file.isatty() and not console.is_dumb_terminal
    return drawable and console.encoding.startswith("utf") and keyboard.is_available()


def run(session: Session, wearer: SyntheticWearer | RecordedWearer, speed: float) -> None:
    """Readings scroll by above the OLED, until the session ends or the user quits."""
    console, board = Console(highlight=False), session.board
    presses = 0
    down = False

    def on_reading(reading: Reading) -> None:
        console.print(table_row(reading), markup=False, soft_wrap=True)

    with keyboard.keys() as read_keys, Live(console=console, auto_refresh=False) as live:
        due = time.monotonic()
        while not session.finished:
            # A terminal tells of no release, so a key holds the button down for one frame.
            down = presses > 0 and not down
            presses -= down
            board.set_button(down)
            session.step(on_reading)
            live.update(_view(session, wearer, console), refresh=True)
            due = max(due + FRAME_MS / 1000 / speed, time.monotonic())
            for key in read_keys(max(due - time.monotonic(), 0)).lower():
                if key == "q":
                    return
                if key in " \r\n":
                    presses += 1
                elif key == "c":
                    wearer.contact = not wearer.contact
                elif key == "m":
                    wearer.moving = not wearer.moving
                elif key == "a" and isinstance(wearer, SyntheticWearer):
                    names = list(ACTIVITIES)
                    wearer.activity = names[(names.index(wearer.activity) + 1) % len(names)]
                elif key in _PULSE_STEPS_BPM and isinstance(wearer, SyntheticWearer):
                    lowest, highest = PULSE_LIMITS_BPM
                    wanted_bpm = wearer.pulse_bpm + _PULSE_STEPS_BPM[key]
                    wearer.pulse_bpm = min(max(wanted_bpm, lowest), highest)


def _view(session: Session, wearer: SyntheticWearer | RecordedWearer, console: Console) -> Group:
    roomy = console.width >= _FULL_SIZE[0] and console.height >= _FULL_SIZE[1]
    draw = pictures.to_terminal if roomy else pictures.to_braille
    oled = Text(draw(session.board.frame()), style="bright_white on black", no_wrap=True)
    legend = f"space button   c {'take off' if wearer.contact else 'put on'}   "
    legend += f"m {'rest' if wearer.moving else 'move'}   "
    if isinstance(wearer, SyntheticWearer):
        legend += f"a {wearer.activity}   +/- pulse ({wearer.pulse_bpm:g})   "
    panel = Panel(oled, title=session.board.wiring.title, expand=False, padding=0)
    return Group(panel, Text(legend + "q quit", style="dim"))

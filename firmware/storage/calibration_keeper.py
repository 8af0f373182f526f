"""Holds the last clean minute for pairing with a cuff reading, and tells the reading's age."""

from micropython import const

from firmware import heap
from firmware.part import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.clock import Clock
    from firmware.dsp.arrays import Array
    from firmware.storage.cuff_book import CuffBook
    from firmware.vitals.pressure import Pressure
    from firmware.vitals.profile import Profile
    from firmware.vitals.reading import Reading

MINUTE_S = const(60)
DAY_S = const(86_400)


class CalibrationKeeper(Part):
    """All that stays in memory of the calibration; `book` does the rest.

    clean_s: for how long there has been an estimate of the pressure, up to a minute.
    minute: the pulse's shape over the last clean minute and the running time at its end, or None.
    stamp: that of the newest cuff reading, or None.
    """

    name = "calibration"

    def __init__(self, pressure: "Pressure", profile: "Profile", clock: "Clock") -> None:
        self.pressure = pressure
        self.profile = profile
        self.clock = clock
        self.clean_s = 0
        self.minute: tuple[Array, int] | None = None
        self.stamp: tuple[int, int | None] | None = None
        self._age: tuple[int, bool] | None = None
        self._wait_s = 0
        self._may_pair = True
        self.book().start()

    def book(self) -> "CuffBook":
        book: CuffBook = heap.borrow("firmware.storage.cuff_book").CuffBook(self)
        return book

    def refresh(self) -> None:
        """After a change to `stamp` or the clock."""
        self._age = None
        if self.stamp:
            age_s, exact = self.clock.age(self.stamp)
            self._age = (age_s // DAY_S, exact)

    def show(self, reading: "Reading") -> None:
        if self._age:
            reading.cuff_age = self._age
        if reading.sbp_mmhg is None:
            self.clean_s = 0
        elif self.clean_s < MINUTE_S:
            self.clean_s += 1
        elif not self.minute or self.minute[0] is not self.pressure.shape:
            self.minute = (self.pressure.shape, self.clock.running_s())
            if self.profile.cuff_mmhg and self._may_pair:
                self._pair_setting(self.profile.cuff_mmhg)
        self._wait_s -= 1
        if self._wait_s < 0:
            self._wait_s = MINUTE_S
            self.refresh()
            self.clock.keep()

    def _pair_setting(self, cuff_mmhg: tuple[float, float]) -> None:
        try:
            self.book().add(cuff_mmhg)
        except OSError:
            self.fault = "cannot store the cuff reading; the flash is full or failing"
            self._may_pair = False

"""`machine.Pin`."""

from wristpulse.simulator.processor import Handler, Processor

_UNCHANGED = -1


class Pin:
    IN, OUT, OPEN_DRAIN = 0, 1, 2
    PULL_UP, PULL_DOWN = 1, 2
    IRQ_FALLING, IRQ_RISING = 4, 8

    _processor: Processor

    def __init__(
        self,
        id: int,
        mode: int = _UNCHANGED,
        pull: int | None = _UNCHANGED,
        *,
        value: object = None,
    ) -> None:
        self.number = id
        self._line = self._processor.lines[id]
        self._mode = self.IN if self._line.output is None else self.OUT
        self._latch = bool(self._line.output)
        self.init(mode, pull, value=value)

    def init(
        self, mode: int = _UNCHANGED, pull: int | None = _UNCHANGED, *, value: object = None
    ) -> None:
        if mode != _UNCHANGED:
            self._mode = mode
            self._line.is_gpio = True
        if pull != _UNCHANGED:
            self._line.pulled_up = pull == self.PULL_UP
        self.value(self._latch if value is None else value)

    def value(self, level: object = None) -> int | None:
        if level is None:
            return int(self._line.level)
        self._latch = bool(level)
        floats = self._mode == self.IN or (self._mode == self.OPEN_DRAIN and self._latch)
        self._line.output = None if floats else self._latch
        self._line.settle()
        return None

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    def irq(
        self,
        handler: Handler | None = None,
        trigger: int = IRQ_FALLING | IRQ_RISING,
        **options: object,
    ) -> None:
        if options.keys() - {"wake" if self._processor.is_esp32 else "hard"}:
            raise TypeError("extra keyword arguments given")

        def on_edge(level: bool) -> None:
            if handler and trigger & (self.IRQ_RISING if level else self.IRQ_FALLING):
                self._processor.interrupt(handler, self, bool(options.get("hard")))

        self._line.on_edge = on_edge

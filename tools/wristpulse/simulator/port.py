"""The simulated watch as a serial port, for the commands that leave the firmware running."""

from wristpulse.device.connection import Connection
from wristpulse.simulator.board import SimulatedBoard

_SLICE_S = 0.05
_LONGEST_POLL_S = 1.0


class SimulatedPort:
    """Like pyserial's port, with no REPL behind it. The board runs while it is waited for."""

    def __init__(self, board: SimulatedBoard) -> None:
        self._board = board
        self._lines_taken = len(board.console)
        self._received = bytearray()

    def write(self, data: bytes, /) -> int:
        self._board.bench.console.typed += data
        return len(data)

    def read(self, size: int = 1, /) -> bytes:
        data = bytes(self._received[:size])
        del self._received[:size]
        return data

    def inWaiting(self) -> int:  # noqa: N802  (pyserial's name)
        board = self._board
        end_s = board.now_s + _LONGEST_POLL_S
        while not self._received and board.now_s < end_s:
            board.run(_SLICE_S)
            for line in board.console[self._lines_taken :]:
                self._received += line.encode() + b"\r\n"
            self._lines_taken = len(board.console)
        return len(self._received)

    def close(self) -> None:
        """The board stays powered."""


def connect(board: SimulatedBoard) -> Connection:
    return Connection(SimulatedPort(board), "the simulated watch", clock=lambda: board.now_s)

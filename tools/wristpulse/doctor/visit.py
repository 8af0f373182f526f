"""The doctor's side of the conversation: findings, and questions to the user."""

import sys


class Visit:
    """Prints each finding as it is made. With no one to answer, questions give None."""

    def __init__(self, asks: bool) -> None:
        self.problems = self.skipped = 0
        self._asks = asks

    def good(self, topic: str, text: str) -> None:
        self._print("ok", topic, text)

    def note(self, topic: str, text: str) -> None:
        """The watch works in spite of it."""
        self._print("note", topic, text)

    def bad(self, topic: str, text: str) -> None:
        self.problems += 1
        self._print("PROBLEM", topic, text)

    def skip(self, topic: str, reason: str) -> None:
        self.skipped += 1
        self._print("skipped", topic, reason)

    def quote(self, text: str) -> None:
        """What the board wrote, without its control characters."""
        for line in text.splitlines():
            print(" " * 10 + "".join(letter for letter in line if letter.isprintable()))

    def request(self, action: str) -> bool:
        return self._ask(f"{action}, then press Enter. ") is not None

    def confirm(self, question: str) -> bool | None:
        while (answer := self._ask(f"{question} [y/n] ")) is not None:
            if answer in ("y", "yes", "n", "no"):
                return answer.startswith("y")
        return None

    def _ask(self, prompt: str) -> str | None:
        if self._asks:
            print(prompt, end="", file=sys.stderr, flush=True)
            try:
                return input().strip().lower()
            except EOFError:
                print(file=sys.stderr)
                self._asks = False
        return None

    def _print(self, verdict: str, topic: str, text: str) -> None:
        print(f"{verdict:8}{topic}: {text}", flush=True)

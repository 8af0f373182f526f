"""A watch's id on the PC: the same in a history, on the monitor and in a hospital record."""


def watch_id(board_id: str) -> str:
    """The prefix keeps a spreadsheet from taking it for a number."""
    return "w" + board_id

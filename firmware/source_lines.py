"""Puts the source's modules and lines back into a traceback from the joined firmware."""

from firmware import heap

_PLACE = '"firmware.core", line '


def restore(traceback: str) -> str:
    pieces = traceback.split(_PLACE)
    starts = heap.borrow("firmware.core_lines").STARTS
    text = pieces[0]
    for piece in pieces[1:]:
        digits, comma, rest = piece.partition(",")
        before, module = max(start for start in starts if start[0] < int(digits))
        text += '"%s", line %d%s%s' % (module, int(digits) - before, comma, rest)
    return text

"""Boot. This file stays source and is compiled at every start, so it stays short."""

from firmware.boot import build_watch

build_watch().run()

"""Boot. This file stays source and is compiled at every start, so it stays short."""

from firmware import heap

heap.begin_boot()
try:
    from firmware.boot import build_watch

    watch = build_watch()
finally:
    heap.end_boot()
heap.forget("firmware.storage.setting_rules")
watch.run()

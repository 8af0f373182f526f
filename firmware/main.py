"""Boot. This file stays source and is compiled at every start, so it stays short."""

from firmware import heap

heap.begin_boot()
try:
    watch = heap.borrow("firmware.boot").build_watch()
finally:
    heap.end_boot()
heap.forget("firmware.storage.setting_rules", "firmware.storage.settings")
watch.run()

import pytest

from wristpulse.simulator.bench import Bench


@pytest.mark.parametrize(
    "used_share, is_due", [(0.1, False), (0.8, False), (0.97, True), (-3, False), (3, False)]
)
def test_garbage_is_collected_only_near_the_top_of_the_heap(used_share, is_due):
    """Shares outside 0-1 are addresses in another piece of a split heap."""
    with Bench() as bench:
        heap, gc = bench.load("firmware.heap"), bench.load("gc")
        collections = []
        gc.collect = lambda: collections.append(None)
        heap.id = lambda _: heap._BOTTOM + int(used_share * gc.mem_free())
        assert heap.Collector().collect_if_due() == is_due
        assert len(collections) == is_due

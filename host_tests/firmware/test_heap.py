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


def own_collections(free_bytes, open_bytes, seconds=120, garbage_bytes_per_s=12_000):
    """Of the free bytes only `open_bytes` lie in one piece, at the top."""
    with Bench() as bench:
        heap, gc = bench.load("firmware.heap"), bench.load("gc")
        top = heap._BOTTOM + gc.mem_free()
        collector = heap.Collector()
        garbage = count = 0

        def collect():
            nonlocal garbage
            garbage = 0

        gc.collect, gc.mem_free = collect, lambda: free_bytes
        heap.id = lambda _: top - max(open_bytes - garbage, 1)
        for _ in range(seconds * 20):
            bench.load("time").sleep_ms(50)
            garbage += garbage_bytes_per_s // 20
            if garbage > free_bytes:
                collect()  # MicroPython's own
            count += collector.collect_if_due()
        return count


@pytest.mark.parametrize("free_bytes", [15_000, 30_000, 60_000, 100_000])
def test_a_small_heap_is_collected_hardly_more_often_than_it_fills(free_bytes):
    fillings = 120 * 12_000 / free_bytes
    assert 0.9 * fillings < own_collections(free_bytes, free_bytes) < 1.25 * fillings


def test_a_heap_in_pieces_is_left_to_micropython():
    assert own_collections(60_000, 5_000) <= 2

import threading
from concurrent.futures import ThreadPoolExecutor

from eccsim.worker.lru_cache import LruCache


def test_the_least_recently_used_go_first_and_the_newest_always_stays():
    made, recent = [], LruCache(len, 4)
    for key in ["aa", "bb", "aa", "cc", "aa", "bb", "too large", "too large", "aa"]:
        assert recent.get(key, lambda key=key: made.append(key) or key) == key
    assert made == ["aa", "bb", "cc", "bb", "too large", "aa"]


def test_threads_that_ask_together_share_one_value():
    recent, barrier = LruCache(lambda _: 1, 4), threading.Barrier(8, timeout=60)

    def ask(_):
        barrier.wait()
        return recent.get("key", lambda: threading.Event().wait(0.05) or object())

    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(ask, range(8)))) == 1

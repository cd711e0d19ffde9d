"""The tile store, against a dict."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from pygame_terrain import tiles
from pygame_terrain.rect import Rect

KEYS = st.tuples(*[st.sampled_from([-40, -17, -16, -1, 0, 1, 15, 16, 10**12])] * 2)
TILES = st.none() | st.builds(np.zeros, st.integers(1, 9))


@given(st.lists(st.dictionaries(KEYS, TILES), max_size=6), st.sampled_from([3, 50]))
def test_each_store_stays_the_dict_that_it_was(edits, side):
    stores, dicts = [tiles.EMPTY], [{}]
    for edit in edits:
        stores.append(stores[-1].updated(edit))
        dicts.append({key: tile for key, tile in (dicts[-1] | edit).items() if tile is not None})
    last, area = dicts[-1], Rect.sized(-1, -1, side, side)
    for store, plain in zip(stores, dicts, strict=True):
        assert sorted(store) == sorted(plain)
        assert len(store) == len(plain)
        assert all(store[key] is store.tile(*key) is tile for key, tile in plain.items())
        assert store.nbytes == sum(tile.nbytes + tiles.OVERHEAD for tile in plain.values())
        differing = sorted(key for key in plain | last if plain.get(key) is not last.get(key))
        assert sorted(store.differences(stores[-1])) == differing
        lost = sum(plain[key].nbytes + tiles.OVERHEAD for key in differing if key in plain)
        assert store.bytes_lost(stores[-1], store) == lost
        inside = [key for key in plain if -1 <= min(key) <= max(key) < side - 1]
        assert sorted(key for key, _ in store.within(area)) == sorted(inside)

import gc
import os

import pytest

from lutgen.tables import cache, cache_entry, cache_room


def test_the_least_recently_used_go_but_never_one_in_use(table, tmp_path, monkeypatch):
    paths = [tmp_path / f"0.1.0-{number:020}.h5" for number in range(4)]
    for path in paths:
        cache_entry.keep(table, path)
    (tmp_path / "mine.h5").write_text("no entry")
    in_use = cache_entry.load(paths[0])
    for age, path in zip([4, 1, 3, 0], paths, strict=True):
        os.utime(path.with_suffix(".checked"), (1000 - age, 1000 - age))
    monkeypatch.setenv("LUTGEN_CACHE_LIMIT", "0.45GB")
    cache_room.make_room(paths[3])
    assert [path.exists() for path in paths] == [True, True, False, True]
    in_use.verify()
    del in_use
    gc.collect()
    monkeypatch.setenv("LUTGEN_CACHE_LIMIT", "0")
    cache_room.make_room(paths[3])
    assert {path.stem for path in tmp_path.iterdir()} == {"mine", paths[3].stem}


def test_a_wrong_limit(monkeypatch):
    monkeypatch.setenv("LUTGEN_CACHE_LIMIT", "plenty")
    with pytest.raises(ValueError, match="LUTGEN_CACHE_LIMIT"):
        cache.table()

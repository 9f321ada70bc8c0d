from pathlib import Path

from tests.released.surface import surface


def test_all_that_a_release_offered_is_still_there(db):
    releases = {
        path.stem: set(path.read_text().splitlines())
        for path in Path(__file__).parent.glob("*.txt")
    }
    assert {f"0.{minor}.0" for minor in (1, 2, 3, 4)} <= {name for name in releases if releases[name]}
    current = surface(db.driver)
    lost = {name: sorted(offered - current) for name, offered in releases.items()}
    assert lost == {name: [] for name in releases}

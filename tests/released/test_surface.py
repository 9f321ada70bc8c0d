from pathlib import Path

import pytest

from tests.released.surface import surface


@pytest.mark.parametrize("release", Path(__file__).parent.glob("*.txt"), ids=lambda path: path.stem)
def test_all_that_a_release_offered_is_still_there(release, db):
    offered = set(release.read_text().splitlines())
    assert offered
    assert sorted(offered - surface(db.driver)) == []

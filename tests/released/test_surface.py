"""All that release 0.1 offered to programs is still there. Never edit or remake its lists."""

from pathlib import Path

import pytest

from tests.released.surface import facts

RELEASE = Path(__file__).with_name("0.1")


def demands(lines):
    return {line for line in lines if " needs " in line}


@pytest.mark.parametrize("kind", facts(None))
def test_nothing_released_has_gone_and_nothing_more_is_demanded(kind, stored):
    released = set((RELEASE / f"{kind}.txt").read_text(encoding="utf-8").splitlines())
    today = set(facts(stored)[kind]())
    assert released
    assert sorted(released - demands(released) - today) == []
    added = demands(today) - released
    assert sorted(line for line in added if line.partition(" needs ")[0] in released) == []

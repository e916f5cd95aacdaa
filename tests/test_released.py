from tests import released


def test_nothing_has_dropped_out_of_the_released_interface():
    promised = released.promised()
    assert len(promised) > 900
    assert sorted(promised - released.interface()) == []

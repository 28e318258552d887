"""The front page's paragraph, and the description of its picture."""

NOTEBOOK = "index"


def test_the_three_wirings_have_all_a_quarter_and_a_few_of_the_connections(chapter):
    full, sub, adaptive = (design.connections.sum() for design in chapter.designs)
    assert (full, sub) == (256, 64) and adaptive < 32


def test_switches_give_up_some_rate_for_twice_the_efficiency(chapter):
    full, sub, adaptive = chapter.designs
    assert full.rate > sub.rate > adaptive.rate > 2 / 3 * full.rate
    assert adaptive.power.total < min(full.power.total / 3, sub.power.total)
    assert adaptive.energy_efficiency > 2 * full.energy_efficiency


def test_the_sub_connected_array_nearly_ties(chapter):
    _, sub, adaptive = chapter.designs
    assert abs(sub.energy_efficiency / adaptive.energy_efficiency - 1) < 0.05

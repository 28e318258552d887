"""Chapter 11's claims, against the notebook's own values."""

import numpy as np
import pytest

import fahp_lib as fahp
from fahp_exercises.checking import verdict
from fahp_lib.solvers.bound import bound_table

NOTEBOOK = "11-past-the-paper"


def test_one_antenna_beats_ma_fahp(chapter):
    selected = fahp.antenna_selection(chapter.problem)
    assert selected.energy_efficiency > chapter.paper.energy_efficiency
    assert selected.connections.sum() == 1


def test_ahp_underrates_sparse_wirings(chapter):
    counts, by_ahp, by_ee = chapter.counts, chapter.by_ahp, chapter.by_ee
    assert 12 <= counts[np.argmax(by_ahp)] <= 18 and 12 <= chapter.paper.connections.sum() <= 18
    assert counts[np.argmax(by_ee)] <= 8 and by_ahp[0] < 0.7 * by_ee[0]
    assert np.allclose(by_ahp[48:], by_ee[48:], rtol=0.02)


def test_two_antennas_are_enough_to_mislead_ahp(chapter):
    both, small, best = fahp.ahp(chapter.pair, [[1], [1]], rng=0), chapter.small, chapter.best
    figures = [d.energy_efficiency for d in (both, small, best)]
    figures += [both.power.circuit, best.power.circuit, best.radiated_power]
    figures += [2 * small.radiated_power]
    assert np.allclose(figures, [1.80, 1.67, 1.83, 0.92, 0.87, 0.68, 0.67], atol=0.0055)
    assert fahp.exhaustive_search(chapter.pair, rng=0).connections.all()


def test_the_exact_digital_precoder_is_the_librarys(chapter):
    assert np.isclose(chapter.by_hand, chapter.exact.energy_efficiency)


def test_what_each_stage_earns_on_one_channel(chapter):
    seen = [chapter.demos["one_at_a_time"].render(stage=n).readout.numbers for n in (0, 1, 3, 6)]
    assert [round(s["energy_efficiency"], 3) for s in seen] == [1.327, 1.381, 1.519, 1.519]
    assert [(s["chains"], s["connections"]) for s in seen[::2]] == [(2, 14), (1, 5)]
    assert 1.9 < chapter.exact.radiated_power / chapter.paper.radiated_power < 2.1


@pytest.mark.parametrize(("phases", "reached"), [("2 bits", 1.506), ("1 bit", 1.500)])
def test_coarse_phases_cost_little(chapter, phases, reached):
    coarse = fahp.direct_fahp(chapter.problem.replace(phase_bits=int(phases[0])), rng=0)
    shown = chapter.demos["one_at_a_time"].render(stage=6, phases=phases).readout.numbers
    assert round(coarse.energy_efficiency, 3) == round(shown["energy_efficiency"], 3) == reached


def test_the_judge_earns_most_on_average(chapter):
    one, two = chapter.means
    assert len(chapter.channels) == 12
    for column in (one, two):
        assert np.diff(column).argmax() == 2
        assert column[3] - column[0] > 0.7 * (column[6] - column[0])
    assert two[5] - two[3] > one[5] - one[3] > 0


def test_the_bound_by_hand_is_near_the_librarys(chapter):
    library = fahp.upper_bound(chapter.problem)
    assert library <= chapter.bound * (1 + 1e-6) < 1.02 * library


def test_the_optimum_has_one_chain_and_under_twenty_connections(chapter):
    table, reached = bound_table(chapter.problem), chapter.direct.energy_efficiency
    assert 1.05 < table.max() / reached < 1.06
    assert max(table[2:].max(), table[:, 20:].max()) < reached


def test_where_the_bound_is_tight_and_where_loose(chapter):
    render = chapter.demos["ceilings"].render
    assert render(n_rx=1).readout.numbers["share"] > 1 - 1e-6
    assert render(p_max_dbw=-10).readout.numbers["connections"] == 9
    assert round(render(n_rx=4, n_streams=2, p_max_dbw=-10).readout.numbers["share"], 2) == 0.74


def test_an_amplifier_limit_reverses_the_order(chapter):
    designs = direct, fixed = chapter.direct, chapter.fixed
    assert direct.antennas_on == 5
    assert [round(1000 * (abs(d.precoder) ** 2).max()) for d in designs] == [188, 23]
    assert direct.energy_efficiency > fixed.energy_efficiency
    limited = [chapter.within_amplifier_limit(d).energy_efficiency for d in designs]
    assert limited[0] < limited[1] and round(64 * 0.3 / direct.power.total) == 4


def test_the_gain_of_two_antennas(chapter):
    assert np.allclose(chapter.solution("11.1").gains, [24.5, 8])


def test_searching_on_the_grid_wins_back_half_of_the_loss(chapter):
    worked = chapter.solution("11.2")
    assert np.allclose([worked.best, worked.after, worked.on_grid], [1.11, 0.90, 1.04], atol=0.006)
    assert worked.on_grid - worked.after > (worked.best - worked.after) / 2


def test_the_receivers_bill_takes_the_lead_away(chapter):
    ours, theirs = chapter.solution("11.3").ours, chapter.solution("11.3").theirs
    assert ours.connections.sum() == 21
    assert [round(d.energy_efficiency, 3) for d in (ours, theirs)] == [0.347, 0.345]
    assert round(chapter.direct.energy_efficiency / chapter.fixed.energy_efficiency, 2) == 1.16


def test_the_gradient_agrees_with_finite_differences(chapter):
    worked = chapter.solution("11.4")
    assert worked.error < 1e-6 < 1e-3 < abs(worked.measured).max()


def keeps_its_digital_precoder(design):
    F = np.sign(design.analog.real) * abs(design.analog)
    return fahp.Design(design.problem, design.connections, F, design.digital / 2)


@pytest.mark.parametrize(
    ("exercise", "answer", "said"),
    [
        ("11.1", lambda G: np.trace(G).real + 2 * abs(G[0, 1]), "factor 1/k"),
        ("11.1", lambda G: G.sum().real / 2, "equal phases"),
        ("11.2", lambda design: design, "only the phases 0 and π"),
        ("11.2", keeps_its_digital_precoder, "W is not the best"),
        ("11.3", lambda p: p.replace(power_model=fahp.PowerModel(other=19.2)), "stay on"),
        ("11.4", lambda Gamma, F, P: 2 / P * (Gamma.conj() * F).imag, "sign"),
        ("11.4", lambda Gamma, F, P: (Gamma * F.conj()).imag / P, "factor of 2"),
    ],
)
def test_a_check_names_the_mistake(exercise, answer, said):
    assert said in verdict(exercise, answer)


@pytest.mark.parametrize("edit", ["seed = 1", "M = 12", "p_max_dbw = -13"])
def test_an_edit_reaches_the_end_and_the_demos_show_the_same_case(chapter, edit):
    edited = chapter.edited(edit)
    assert edited.pictures != chapter.pictures
    assert np.isclose(edited.by_hand, edited.exact.energy_efficiency)
    assert edited.bound >= edited.direct.energy_efficiency
    for name, design in (("one_at_a_time", edited.paper), ("ceilings", edited.direct)):
        shown = edited.demos[name].render().readout.numbers
        assert shown["energy_efficiency"] == design.energy_efficiency

import re

import pytest

import locmodel as lm
from locmodel.widgets.stepper import TRIED, Search, Stepper, caption, plot_ends, plot_frame


def shown(search):
    return [center["site"] for center in search.map.view["centers"]]


@pytest.mark.parametrize("seed", [1, 2])
def test_it_opens_on_starts_that_end_differently(tokyo, seed):
    problem = lm.cost_problem(tokyo)
    stepper = Stepper(problem, 4, seed)
    stepper.frame.value = stepper.frame.max
    ends = [lm.replay(problem, 4, s.start.value, seed=seed)[-1] for s in stepper.searches]
    assert [shown(search) for search in stepper.searches] == [end.sites.tolist() for end in ends]
    assert ends[0].value > ends[1].value == lm.rmln(problem, 4, TRIED, seed).value
    assert repr(stepper).startswith("Stepper(")
    assert f"stuck {ends[0].value / ends[1].value - 1:.2%} above" in stepper._verdict.value


def test_the_last_frame_draws_no_rejected_move(tokyo):
    problem = lm.cost_problem(tokyo)
    stepper, rejected = Stepper(problem, 8), 0
    search = stepper.searches[0]
    for start in range(1, 13):
        search.start.value = start
        stepper.frame.value = stepper.frame.max
        end = lm.replay(problem, 8, start)[-1]
        rejected += (end.moves != end.sites).any()
        assert (shown(search), search.map.view["moves"]) == (end.sites.tolist(), [])
        assert f"with {end.value:,.0f} yen/day." in search.caption.value
        tried = f"would cost {lm.evaluate(problem, end.moves).value:,.0f}"
        assert (tried in search.caption.value) == (end.moves != end.sites).any()
    assert rejected
    stepper.frame.value = 2
    assert search.map.view["moves"]


def test_the_static_picture_shows_the_same_ends(toy):
    problem = lm.cost_problem(toy)
    searches, figure = Stepper(problem, 2, 3).searches, plot_ends(problem, 2, 3)
    assert [ax.get_title() for ax in figure.axes] == [
        f"Start {s.start.value} ends at {s.steps[-1].value:,.0f} yen/day" for s in searches
    ]


def test_the_captions_say_what_changed(tokyo):
    problem = lm.cost_problem(tokyo)
    first, second, *_ = steps = lm.replay(problem, 4, 1)
    texts = [caption(problem, steps, frame) for frame in range(4)]
    assert f"random centers. The total is {first.value:,.0f} yen/day" in texts[0]
    assert f"{len(set().union(*first.candidates))} sites in all" in texts[1]
    went = dict(zip(first.sites, first.moves, strict=True))
    for old, new in went.items():
        assert (f"{tokyo.names[old]} to {tokyo.names[new]}" in texts[2]) == (old != new)
    changed = sum(went[a] != b for a, b in zip(first.assignment, second.assignment, strict=True))
    assert changed > 1 and f"and {changed} zones changed territory" in texts[3]
    fall = (first.value - second.value) / first.value
    assert f"fallen by {fall:.2%}, to {second.value:,.0f}" in texts[3]
    assert texts[2] in repr(plot_frame(problem, steps, 2))


def zone_colours(search):
    view = search.map.view
    return [view["centers"][center]["colour"] for center in view["served_by"]]


@pytest.mark.parametrize("centers", [4, 8])
def test_only_the_zones_that_change_territory_change_colour(tokyo, centers):
    stepper = Stepper(lm.cost_problem(tokyo), centers)
    for search in stepper.searches:
        for frame in range(3, search.last_frame, 3):
            stepper.frame.value = frame - 1
            before = zone_colours(search)
            stepper.frame.value = frame
            changed = sum(a != b for a, b in zip(before, zone_colours(search), strict=True))
            assert f"and {changed} zone" in search.caption.value


@pytest.mark.parametrize("centers", [4, 30])
def test_a_caption_names_only_places_that_the_map_names(tokyo, centers):
    problem = lm.cost_problem(tokyo)
    search = Search(problem, centers, seed=1, start=1)
    for frame in range(2, search.last_frame + 1, 3):
        search.show(frame)
        text = caption(problem, search.steps, frame)
        said = set(re.split(r": |; |, | to | at |\.", text)) & set(tokyo.names)
        assert said <= {tokyo.names[site] for site in search.map.view["named"]}
        assert said or frame == search.last_frame


def test_a_tick_of_play_that_was_on_its_way_undoes_no_restart(toy):
    stepper = Stepper(lm.cost_problem(toy), 2)
    stepper._play.playing = True
    for tick in 1, 2:
        stepper._play.value = tick
    assert stepper.frame.value == 2
    stepper.searches[0].start.value += 1
    stepper._play.value = 3
    assert stepper.frame.value == 1

import re
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.colors import to_rgba
from matplotlib.text import Text

import locmodel as lm
from locmodel.plots import maps, shapes
from locmodel.plots.colouring import territory_colours
from locmodel.replication import search_diagram


def test_names_and_leaders_keep_apart_on_a_crowded_map(tokyo):
    figure = lm.plot_map(lm.rmln(lm.co2_problem(tokyo), 20, 200))
    figure.render("png", 100)
    notes = [text for text in figure.axes[0].texts if hasattr(text, "arrow_patch")]
    boxes = [Text.get_window_extent(note).padded(-1) for note in notes]
    assert len(notes) == 29 and not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    leaders = [
        (n, note.arrow_patch.get_path())
        for n, note in enumerate(notes)
        if note.arrow_patch.get_visible()
    ]
    assert leaders
    for own, path in leaders:
        assert not any(path.intersects_bbox(box, False) for n, box in enumerate(boxes) if n != own)


def test_east_is_right_and_north_is_up_in_true_proportion(tokyo):
    points = shapes.plane(tokyo, tokyo.zones)
    choshi, honjo, miura = (points[tokyo.position(name)] for name in ("Choshi", "Honjo", "Miura"))
    assert choshi[0] > miura[0] > honjo[0] and honjo[1] > choshi[1] > miura[1]
    km = lm.cost_problem(tokyo).distance[tokyo.position("Choshi"), tokyo.position("Honjo")]
    assert np.hypot(*(choshi - honjo)) == pytest.approx(km, rel=0.01)
    assert shapely.contains(shapes.land(tokyo)[1], shapely.points(points)).all()


def fills(ax, points):
    """The colour of the territory under each point."""
    filled = [patch for patch in ax.patches if patch.get_facecolor()[3]]
    return [
        next(p.get_facecolor() for p in filled if p.get_path().contains_point(at)) for at in points
    ]


def test_a_plan_has_one_colouring_whatever_is_drawn_beside_it(tokyo):
    problem, points = lm.cost_problem(tokyo), shapes.plane(tokyo, tokyo.zones)
    steps = lm.replay(problem, 4, 1)
    plan = lm.evaluate(problem, steps[-1].sites)
    beside = maps.plot_maps({"a": lm.evaluate(problem, [5, 200]), "b": plan}).axes[1]
    expected = [to_rgba(territory_colours(plan)[site], 0.8) for site in plan.sites]
    assert len(set(expected)) == 4
    for ax in lm.plot_map(plan).axes[0], beside, search_diagram(problem, steps).axes[3]:
        assert fills(ax, points[plan.sites]) == expected


def test_moving_a_center_next_door_changes_no_colour(tokyo):
    problem, others = lm.cost_problem(tokyo), ["Chiba", "Matsudo", "Midori (Yokohama)"]
    before, after = (lm.evaluate(problem, [name, *others]) for name in ("Shiki", "Asaka"))
    assert list(territory_colours(before).values()) == list(territory_colours(after).values())


def test_twenty_centers_have_twenty_colours_and_more_can_be_drawn(tokyo):
    problem, points = lm.cost_problem(tokyo), shapes.plane(tokyo, tokyo.zones)
    for count in 9, 20, 28:
        plan = lm.evaluate(problem, range(0, 10 * count, 10))
        assert len(set(fills(lm.plot_map(plan).axes[0], points[plan.sites]))) == min(count, 20)


def test_a_rings_area_is_its_volume_on_the_scale_of_the_key(tokyo):
    plan = lm.evaluate(lm.cost_problem(tokyo), ["Shiki", "Chiba", "Tateyama"])
    marks = lm.plot_map(plan).axes[0].collections
    key = next(n for n, mark in enumerate(marks) if mark.get_label().endswith(": 5,000 t/day"))
    tons = 5000 * marks[key - 1].get_sizes() / marks[key].get_sizes()
    assert tons == pytest.approx(plan.centers()["volume"].to_numpy())


def test_a_far_supply_point_is_named_at_the_edge_and_does_not_shrink_the_map():
    zones = pd.DataFrame({"id": list("abc"), "x_km": [0, 50, 0], "y_km": [0, 0, 50], "demand": 1})
    supplies = pd.DataFrame({"id": ["Near", "Far"], "x_km": [-10, 950], "y_km": 0})
    ax = lm.plot_map(
        lm.evaluate(lm.cost_problem(lm.read_region(zones, supplies=supplies)), ["a"])
    ).axes[0]
    left, right = ax.get_xlim()
    assert -20 < left < -10 and right < 80
    named = {text.get_text(): text for text in ax.texts}
    assert named["Near"].xy[0] == -10 and 50 < named["Far\n900 km away"].xy[0] < right


def test_a_survey_of_43_origins_hides_nothing_and_gives_every_distance():
    rng = np.random.default_rng(1)
    zones = pd.DataFrame(rng.uniform(0, 60, (40, 2)), columns=["x_km", "y_km"])
    zones = zones.assign(id=[f"Z{n}" for n in range(40)], demand=rng.integers(1, 50, 40))
    angles, km = np.radians(np.linspace(150, 400, 31)), rng.uniform(150, 900, 31)
    far = 30 + km[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    origins = pd.DataFrame(
        [*zones[["x_km", "y_km"]].to_numpy()[:12], *far], columns=["x_km", "y_km"]
    )
    region = lm.read_region(zones, supplies=origins.assign(id=[f"O{n}" for n in range(43)]))
    figure = maps.plot_zones(region, region.demand, "t/day")
    figure.render("png", 100)
    [ax], [bar] = figure.axes, figure.axes[0].lines
    triangles = [mark for mark in ax.collections if mark.get_label().startswith("Supply")]
    assert all(t.zorder < m.zorder for t in triangles for m in ax.collections if m not in triangles)
    pixels = ax.transData.transform(np.vstack([mark.get_offsets() for mark in triangles]))
    assert len(pixels) == 43
    for part in bar, ax.texts[0]:
        assert not part.get_window_extent().padded(5).count_contains(pixels)

    told = [re.findall(r"\d+", t.get_text()) for t in ax.texts if t.get_text().endswith("away")]
    assert sum(int(numbers[0]) if len(numbers) == 3 else 1 for numbers in told) == 31
    away = np.hypot(*(far[:, None] - zones[["x_km", "y_km"]].to_numpy()).T).min(axis=0)
    distances = [int(number) for numbers in told for number in numbers[1:]]
    assert (min(distances), max(distances)) == (round(away.min()), round(away.max()))
    boxes = [Text.get_window_extent(text) for text in ax.texts]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_no_name_hides_the_densest_demand():
    tokyo = lm.load_tokyo("all")
    figure = maps.plot_zones(tokyo, tokyo.demand, "t/day")
    figure.render("png", 100)
    ax, densest = figure.axes[0], tokyo.demand.argsort()[-15:]
    pixels = ax.transData.transform(shapes.plane(tokyo, tokyo.zones)[densest])
    boxes = [Text.get_window_extent(text).padded(3) for text in ax.texts]
    assert len(boxes) > 9 and not any(box.count_contains(pixels) for box in boxes)


def test_the_footer_names_every_region_on_the_page():
    regions = {"a": lm.load_tokyo("all", roads=True), "b": lm.load_tokyo("blind")}
    plans = {key: lm.evaluate(lm.cost_problem(region), [0]) for key, region in regions.items()}
    text = " ".join(maps.plot_maps(plans).get_supxlabel().split())
    assert text.startswith("Tokyo fitted to all claims, by road; Tokyo, blind fit. Reconstructed")
    assert text.count("Reconstructed") == text.count("OpenStreetMap") == text.count("Nakaya") == 1

"""The import paths of earlier releases."""

from importlib import import_module

import pytest

from locmodel.moved import MOVED


def test_an_old_path_finds_its_names_and_refuses_others():
    from locmodel import maps, plots, tokyo

    assert maps.plot_maps is plots.plot_maps and callable(plots.plot_convergence)
    assert not hasattr(maps, "nothing") and not hasattr(tokyo, "plot_convergence")


@pytest.mark.parametrize("old", MOVED)
def test_an_old_path_lists_its_names_and_gives_them_all_to_a_star(old):
    imported = {}
    exec(f"from locmodel.{old} import *", imported)
    listed = [name for name in dir(import_module(f"locmodel.{old}")) if not name.startswith("_")]
    assert listed and imported.keys() - {"__builtins__"} == set(listed)


def test_a_star_gives_the_names_that_the_first_release_had():
    imported = {}
    exec("from locmodel.claims import *; from locmodel.study import *", imported)
    assert {"CLAIMS", "Curves", "Study", "STARTS", "output_folder"} <= imported.keys()

"""Each solution is altered in every small way. A variant that passes its check must be right on Tokyo."""

import ast
import copy
from functools import cache

import numpy as np
import pytest
from student import ONE, TWO, exercises_only, read, solutions

import locmodel as lm
from locmodel.classroom import check, marking
from locmodel.classroom.exercises import BY_NAME
from locmodel.classroom.marking import Attempt, Exercise

SOLUTIONS = {
    name: (part, code) for part in (ONE, TWO) for name, code in solutions(read(part)).items()
}
# The lab no longer sets this one, but kits that were handed out do.
SOLUTIONS["starts_needed"] = (
    ONE,
    '''def starts_needed(hit, sure):
    """The fewest starts that find the optimum with probability `sure` or more."""
    return int(np.ceil(np.log(1 - sure) / np.log(1 - hit)))''',
)
# Any member of a group may stand in for any other.
OPERATORS = [
    (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow, ast.MatMult, ast.BitOr),
    (ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.Eq, ast.NotEq),
]
WORDS = [
    ("min", "max"), ("all", "any"), ("sorted", "list", "set"), ("argmin", "argmax", "min"),
    ("sum", "mean", "max"), ("ceil", "floor", "round"), ("sort", "argsort"), ("log", "log2"),
    ("km", "serve"), ("tons", "operating"),
]  # fmt: skip
USUAL = {"reach": 10, "p": 3, "exponent": 0.75}  # values that a student may type in


def others(groups, member):
    return [other for group in groups if member in group for other in group if other != member]


def changed(node, **fields):
    return type(node)(**dict(ast.iter_fields(node)) | fields)


def replacements(node, variables):
    """What a slip might put in the place of this node."""
    yield from (operator() for operator in others(OPERATORS, type(node)))
    match node:
        case ast.Assign() | ast.AugAssign() | ast.If() | ast.Expr(value=ast.Call()):
            yield ast.Pass()
        case ast.While() | ast.For():
            yield changed(node, body=[*node.body, ast.Break()])
        case ast.Constant(value=bool()):
            yield ast.Constant(not node.value)
        case ast.Constant(value=int()):
            yield from (ast.Constant(node.value + step) for step in (-1, 1))
        case ast.Name(ctx=ast.Load()):
            yield from (changed(node, id=name) for name in others([*WORDS, variables], node.id))
            if node.id in variables:
                yield from (
                    ast.parse(f"{node.id}{tail}").body[0].value
                    for tail in ("+1", "-1", "[1:]", "[:-1]", "[:5]")
                )
        case ast.Attribute():
            yield from (changed(node, attr=name) for name in others(WORDS, node.attr))
        case ast.BinOp():
            yield from (node.left, node.right, changed(node, left=node.right, right=node.left))
        case ast.Subscript():
            yield node.value
            if isinstance(node.slice, ast.Tuple):
                yield changed(node, slice=changed(node.slice, elts=node.slice.elts[::-1]))
        case ast.Call():
            yield from (*node.args[:1], changed(node, keywords=[]))
    if (word := getattr(node, "id", getattr(node, "attr", None))) in USUAL:
        yield ast.Constant(USUAL[word])


@cache
def mutants(code):
    """The source of every variant that differs from `code` in one place."""
    tree, found = ast.parse(code), set()
    stored = (
        n.id
        for n in ast.walk(tree)
        if isinstance(getattr(n, "ctx", 0), ast.Store) and hasattr(n, "id")
    )
    variables = {*stored, *(n.arg for n in ast.walk(tree) if isinstance(n, ast.arg))}
    for parent in list(ast.walk(tree)):
        for field, value in list(ast.iter_fields(parent)):
            children = value if isinstance(value, list) else [value]
            for n, child in enumerate(children):
                for new in replacements(child, variables):
                    altered = [*children[:n], new, *children[n + 1 :]]
                    setattr(parent, field, altered if isinstance(value, list) else new)
                    found.add(ast.unparse(ast.fix_missing_locations(tree)))
                    setattr(parent, field, value)
    return sorted(found - {ast.unparse(tree)})


@cache
def lesson(part):
    """The functions that a solution may call."""
    names = {}
    for cell in exercises_only(read(part)).cells:
        if "nbgrader" not in cell.metadata:
            exec(cell.source, names)
    return names


def define(name, code):
    names = copy.copy(lesson(SOLUTIONS[name][0]))
    exec(code, names)
    return names[name]


@cache
def tokyo_cases():
    """Arguments for each exercise, as Tokyo would supply them."""
    one, two, rng = lesson(ONE), lesson(TWO), np.random.default_rng(0)
    region = lm.load_tokyo("all")
    cost, freight = lm.distance_problem(region).serve, lm.cost_problem(region).freight
    two["freight"] = freight
    model = two["tokyo"](freight.transport_yen_km, freight.delivery_yen_km, freight.operating)
    plans = [rng.choice(283, p, replace=False).tolist() for p in (2, 4, 8, 20) for _ in range(5)]
    stuck = [[int(j) for j in one["swap"](cost, p, rng)] for p in (1, 2, 8)]
    nearly = [[*plan[:n], plan[n] + 1, *plan[n + 1 :]] for plan in stuck for n in range(len(plan))]
    moves = [move for plan in plans for move in two["territories"](model, plan).items()]
    prices = two["ascend"](cost, 8, 400)[40::120]
    legs = freight.transport_yen_km, freight.inbound_km.T, freight.delivery_yen_km, model.km
    return {
        "second_nearest": [(cost, plan) for plan in plans],
        "stingy": [(cost[:, n::9], p, rng) for n, p in enumerate((1, 2, 8, 20))],
        "one_median": [(cost, zones) for _, zones in moves],
        "starts_needed": [(hit, sure) for hit in (1e-6, 0.002) for sure in (0.5, 0.95)],
        "is_swap_optimal": [(cost, plan) for plan in stuck + nearly],
        "two_legs": [legs],
        "plan_cost": [(model, plan) for plan in plans],
        "best_node": [(model, z, center, reach) for center, z in moves for reach in (3, 10, 283)],
        "search": [(model, plan, reach) for plan in plans for reach in (3, 10, 283)],
        "rmln": [(model, plans[n : n + 5], 10) for n in range(0, 20, 5)] + [(model, plans, 3)],
        "forced_bound": [
            (cost, p, v, j) for p in (1, 8, 20) for v in prices for j in range(0, 283, 9)
        ],
    }


def passes(exercise, function, cases):
    return not any(Attempt.of(function, case).fault(exercise, case) for case in cases)


@pytest.mark.slow
@pytest.mark.parametrize("name", BY_NAME)
def test_a_variant_that_passes_is_right_on_tokyo(name, monkeypatch):
    exercise, code = BY_NAME[name], SOLUTIONS[name][1]
    small, variants = exercise.cases(), mutants(code)
    tokyo = [dict(zip(small[0], case, strict=True)) for case in tokyo_cases()[name]]
    right = {id(case): exercise.right(case) for case in small + tokyo}  # once, for all variants
    monkeypatch.setattr(Exercise, "right", lambda _, case: right[id(case)])
    with monkeypatch.context() as patch:
        patch.setattr(marking, "SECONDS", 0.3)  # many variants never end
        passing = [text for text in variants if passes(exercise, define(name, text), small)]
    monkeypatch.setattr(marking, "SECONDS", 60)
    assert passes(exercise, define(name, code), small + tokyo)
    wrong = [text for text in passing if not passes(exercise, define(name, text), tokyo)]
    print(f"\n{name}: {len(variants)} variants, of which {len(passing)} pass")
    assert len(variants) > 15 and not wrong, "\n\n".join(wrong)


def test_the_variants_include_a_search_that_never_updates_its_best():
    code = SOLUTIONS["search"][1]
    stale = code.replace("best = cost", "pass")
    assert ast.unparse(ast.parse(stale)) in mutants(code)
    ending = stale.replace("if cost >= best:", "if cost >= best or moved in path:")
    verdict = check("search", define("search", ending))
    assert "not right yet" in verdict and "You compare each round with the start" in verdict

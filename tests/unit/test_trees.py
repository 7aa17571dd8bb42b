"""Laws of trees, on seeded random ones, and examples of each operation."""

import pickle
import random
from contextlib import suppress

import pytest

from tactician_store.records import Term
from tactician_store.terms import (
    DamagedTreeError,
    Kind,
    Tree,
    as_pattern,
    decode,
    encode,
    generalise,
    match,
    printed,
    substitute,
    tree_of,
)
from tactician_store.terms.encoding import DEEPEST, check_recorded


def maker(kind):
    return lambda name, *args, implicit=0: Tree(kind, name, args, implicit)


g, v, b, meta = map(maker, (Kind.GLOBAL, Kind.VARIABLE, Kind.BOUND, Kind.META))
NAT, X, Y = g("Coq.Init.Datatypes.nat"), v("x"), v("y")


def forall(body):
    return Tree(Kind.FORALL, "", (NAT, body))


def random_tree(rng, height, bound=0):
    """It is closed under `bound` binders. Its few names make subterms recur."""

    def part(more=0):
        return random_tree(rng, height - 1, bound + more)

    args = tuple(part() for _ in range(rng.randrange(4) if height > 0 else 0))
    match rng.randrange(13 if height > 0 else 6):
        case 0:
            return v(rng.choice(["x", "y", "α'"]), *args)
        case 1 | 2 if bound:
            return b(rng.randint(1, bound), *args)
        case 3:
            return Tree(Kind.EVAR, rng.randrange(2), args)
        case 4:
            return Tree(Kind.LITERAL, rng.choice(["Prop", "7", "a b\\n", ""]))
        case 6:
            return Tree(rng.choice([Kind.FORALL, Kind.FUN]), "", (part(), part(1)))
        case 7:
            return Tree(Kind.ARROW, "", (part(), part()))
        case 8:
            return Tree(Kind.LET, "", (part(), part(), part(1))).apply(args)
        case 9:
            branches = (Tree(Kind.BRANCH, count, (part(count),)) for count in (0, 2))
            return Tree(Kind.MATCH, "M.t", (part(), *branches)).apply(args)
        case 10:
            return Tree(Kind.FIX, "", (part(2), part(2))).apply(args)
        case 11:
            return Tree(Kind.PROJECTION, "M.field", (part(), *args))
    name = rng.choice(["M.f", "M.g", "N.f"])
    return g(name, *args, implicit=0b101 * (name == "M.f") & (1 << len(args)) - 1)


def altered(rng, tree, bound=0):
    if rng.random() < 0.1 and tree.kind is not Kind.BRANCH:
        return random_tree(rng, 1, bound)
    args = tuple(altered(rng, arg, bound + tree.binds(i)) for i, arg in enumerate(tree.args))
    if tree.kind is Kind.APPLY:
        return args[0].apply(args[1:])
    return Tree(tree.kind, tree.name, args, tree.implicit)


def pairs():
    rng = random.Random(1)
    for _ in range(300):
        yield (tree := random_tree(rng, rng.randrange(5))), altered(rng, tree)


def test_a_tree_survives_its_encoding():
    for tree, _ in pairs():
        again = decode(data := encode(tree))
        assert (again, repr(again), encode(again)) == (tree, repr(tree), data)
        assert printed(again, full=True) == printed(tree, full=True)
        assert pickle.loads(pickle.dumps(tree)) == tree
        check_recorded(data)
        pattern = generalise(as_pattern(tree), X).pattern, as_pattern(tree)
        assert tuple(decode(encode(each)) for each in pattern) == pattern


def test_the_format_is_fixed():
    data = b'g0 Coq.Init.Datatypes.nat\nv0 x\ng3! Coq.Init.Logic.eq\n ""$'
    assert encode(g("Coq.Init.Logic.eq", NAT, X, X, implicit=1)) == data
    assert printed(decode(data)) == "eq x x"
    assert decode(data.replace(b"Coq", b"Corelib")) == decode(data)


@pytest.mark.parametrize("heads", [False, True])
def test_a_generalisation_gives_both_trees_back(heads):
    for left, right in pairs():
        found = generalise(left, right, heads=heads)
        assert substitute(found.pattern, found.left) == left
        assert substitute(found.pattern, found.right) == right
        assert match(found.pattern, left) == found.left
        assert match(found.pattern, right) == found.right
        assert all(a != b for a, b in found.differences.values())
        assert (match(left, right) is not None) == (left == right) == (not found.differences)
        assert generalise(right, left, heads=heads).pattern == found.pattern


def test_a_pattern_can_be_generalised_again():
    rng = random.Random(2)
    for left, right in pairs():
        third = altered(rng, left)
        pattern = generalise(generalise(left, right).pattern, third).pattern
        for tree in (left, right, third):
            assert substitute(pattern, match(pattern, tree)) == tree


def test_a_tree_matches_itself_as_pattern_for_its_variables():
    for tree, _ in pairs():
        assert match(as_pattern(tree), tree) == {name: v(name) for name in tree.variables()}


def test_a_difference_that_recurs_is_one_metavariable():
    left, right = g("f", X, g("s", X), Y), g("f", NAT, g("s", NAT), X)
    pattern, differences = generalise(left, right)
    assert (printed(pattern), differences) == ("f ?0 (s ?0) ?1", {0: (X, NAT), 1: (Y, X)})
    left, right = g("add", X, Y), g("mul", X, X)
    assert printed(generalise(left, right).pattern) == "?0"
    pattern, differences = generalise(left, right, heads=True)
    assert (printed(pattern), differences) == ("?0 x ?1", {0: (g("add"), g("mul")), 1: (Y, X)})


def test_matching():
    twice = as_pattern(g("f", X, X, Y), ["x"])
    assert match(twice, g("f", NAT, NAT, Y, implicit=1)) == {"x": NAT}
    assert match(twice, g("f", NAT, X, Y)) is None
    assert match(twice, g("f", NAT, NAT, X)) is None
    assert match(twice, g("f", NAT, NAT, Y), {"x": Y}) is None
    assert match(meta("f", meta("a")), g("g", X, Y)) == {"f": g("g", X), "a": Y}
    assert match(meta("f", meta("a")), forall(X)) is None


def test_one_index_under_different_binders_is_not_one_variable():
    def nested(outer, inner):
        return forall(g("and", outer, forall(inner)))

    assert match(nested(meta(0), meta(0)), nested(X, X)) == {0: X}
    assert match(nested(meta(0), meta(0)), nested(b(1), b(1))) is None
    assert generalise(nested(b(1), b(1)), nested(X, X)).pattern == nested(meta(0), meta(1))
    assert [t.loose for t in (b(2), forall(b(2)), nested(b(1), b(2)))] == [2, 1, 0]
    assert Tree(Kind.ARROW, "", (NAT, b(1))).loose == 1


def test_subterms_are_shared_and_bounded():
    tree = X
    for _ in range(14):
        tree = g("f", tree, tree)
    again = decode(data := encode(tree))
    assert (len(data), again.size, len(list(again.subterms()))) == (39, 2**15 - 1, 15)
    assert again.args[0] is again.args[1]
    assert encode(g("f", tree, tree)) == b""
    with pytest.raises(DamagedTreeError, match="too large"):
        decode(data + "".join(f'{chr(33 + 2 * n)}"' for n in range(13, 90)).encode())


def test_the_deepest_trees_can_be_worked_on():
    left, right = X, Y
    for _ in range(DEEPEST - 1):
        left, right = g("S", left), g("S", right)
    assert encode(g("S", left)) == b""
    assert decode(encode(left)) == left
    assert substitute(as_pattern(left), match(generalise(left, right).pattern, left)) != left
    assert printed(left).count("S") == DEEPEST - 1
    with pytest.raises(DamagedTreeError, match="too large"):
        decode(encode(left) + b'"')


@pytest.mark.parametrize(
    "data",
    [
        *(b"", b"\xff", b" ", b"v0 x\n", b"v0 x\n  ", b"v0 x\n!", b'v0 x\n"', b"v0 x\n\x1e"),
        *(b"g1 f\n ", b"z0 x\n ", b"g0! f\n ", b"g0 \n ", b"g0 a b\n ", b"b0 0\n ", b"b0 x\n "),
        *(b"A0 \n ", b'v0 x\nA2! \n  "', b"b0 1\n ", b"?0 0\n "),
        pytest.param(b"g0 " + b"x" * 2**20 + b"\n ", id="long"),
    ],
)
def test_damage_is_refused(data):
    with pytest.raises(DamagedTreeError):
        check_recorded(data)


def test_any_bytes_give_a_tree_or_a_clear_error():
    rng = random.Random(3)
    for tree, _ in pairs():
        for _ in range(10):
            data = bytearray(encode(tree))
            at = rng.randrange(len(data))
            data[at : at + rng.randrange(3)] = rng.choices(data + b"!.\xff", k=rng.randrange(3))
            with suppress(DamagedTreeError):
                printed(decode(bytes(data)))
    assert [tree_of(Term(0, "", (), data)) for data in (b"", b"?", encode(X))] == [None, None, X]

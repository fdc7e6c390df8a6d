"""A naive chase that shares nothing with the product.

A role is a property's name, with ``^`` before it for the inverse. A class is a name or a tuple:
``("and", C, D)``, ``("some", role, C)``, and on the right of an axiom also ``("all", role, C)``,
``("max1", role, C)``, ``("min", n, role, C)`` and ``("not", C)``.
"""

from collections import defaultdict
from itertools import combinations, count

THING, NOTHING = "Thing", "Nothing"
_DIFFERENT = "differs"


class Clash(Exception):
    pass


def inverse(role):
    return role[1:] if role.startswith("^") else f"^{role}"


def _plain(axiom):
    match axiom:
        case "domain", role, c:
            return "sub", ("some", role, THING), c
        case "range", role, c:
            return "sub", THING, ("all", role, c)
        case "functional", role:
            return "sub", THING, ("max1", role, THING)
        case "inverse-functional", role:
            return "sub", THING, ("max1", inverse(role), THING)
        case "transitive", role:
            return "chain", (role, role), role
        case "symmetric", role:
            return "chain", (inverse(role),), role
        case "subproperty", sub, role:
            return "chain", (sub,), role
    return axiom


class Chase:
    """Whatever it holds is entailed. While ``is_model``, nothing else is."""

    def __init__(self, axioms, names):
        self._axioms = [_plain(axiom) for axiom in axioms]
        self._fresh = count()
        self.depth, self.labels = {}, {}
        self._edges = defaultdict(lambda: defaultdict(set))
        self.node_of = {name: self._node(0) for name in names}
        for axiom in self._axioms:
            match axiom:
                case "type", name, c:
                    self.labels[self.node_of[name]].add(c)
                case "edge", a, role, b:
                    self._link(self.node_of[a], role, self.node_of[b])
                case "same", a, b:
                    self._merge(self.node_of[a], self.node_of[b])
        self._close()

    @property
    def is_model(self):
        return not any(self._is_unmet(x, c) for x in self.labels for c in self.labels[x])

    def deepen(self):
        obligations = [(x, c) for x in self.labels for c in sorted(self.labels[x], key=repr)]
        for x, c in obligations:
            if self._is_unmet(x, c):
                *_, role, filler = c
                children = [self._node(self.depth[x] + 1) for _ in range(c[1] if c[0] == "min" else 1)]
                for child in children:
                    self._link(x, role, child)
                    self.labels[child].add(filler)
                for a, b in combinations(children, 2):
                    self._link(a, _DIFFERENT, b)
                    self._link(b, _DIFFERENT, a)
        self._close()

    def next(self, x, role):
        return self._edges[role].get(x, frozenset())

    def holds(self, x, c):
        if c == THING or c in self.labels[x]:
            return True
        match c:
            case "and", left, right:
                return self.holds(x, left) and self.holds(x, right)
            case "some", role, filler:
                return any(self.holds(y, filler) for y in self.next(x, role))
        return False

    def _fillers(self, x, role, filler):
        return [y for y in self.next(x, role) if self.holds(y, filler)]

    def _is_unmet(self, x, c):
        match c:
            case "some", role, filler:
                return not self._fillers(x, role, filler)
            case "min", n, role, filler:
                return not any(
                    all(b in self.next(a, _DIFFERENT) for a, b in combinations(group, 2))
                    for group in combinations(self._fillers(x, role, filler), n)
                )
        return False

    def _node(self, depth):
        x = next(self._fresh)
        self.depth[x], self.labels[x] = depth, set()
        return x

    def _link(self, x, role, y):
        self._edges[role][x].add(y)
        self._edges[inverse(role)][y].add(x)

    def _merge(self, x, y):
        if x == y:
            return
        kept, gone = sorted((x, y))
        self.labels[kept] |= self.labels.pop(gone)
        self.depth[kept] = min(self.depth[kept], self.depth.pop(gone))
        self.node_of = {name: kept if z == gone else z for name, z in self.node_of.items()}
        for role in list(self._edges):
            for z in self._edges[role].pop(gone, ()):
                self._edges[inverse(role)].get(z, set()).discard(gone)
                self._link(kept, role, kept if z == gone else z)

    def _size(self):
        edges = sum(len(ys) for successors in self._edges.values() for ys in successors.values())
        return len(self.labels), sum(map(len, self.labels.values())), edges

    def _close(self):
        before = None
        while before != (before := self._size()):
            for x in list(self.labels):
                if x in self.labels:
                    self._apply_axioms(x)
                    for c in list(self.labels[x]):
                        if x in self.labels:
                            self._apply_label(x, c)

    def _apply_axioms(self, x):
        if x in self.next(x, _DIFFERENT):
            raise Clash
        for axiom in self._axioms:
            match axiom:
                case "sub", left, right if self.holds(x, left):
                    self.labels[x].add(right)
                case "chain", roles, implied:
                    ends = {x}
                    for role in roles:
                        ends = {z for y in ends for z in self.next(y, role)}
                    for y in ends:
                        self._link(x, implied, y)
                case "reflexive", role:
                    self._link(x, role, x)
                case "disjoint", one, other if self.next(x, one) & self.next(x, other):
                    raise Clash

    def _apply_label(self, x, c):
        match c:
            case "Nothing":
                raise Clash
            case "not", negated if self.holds(x, negated):
                raise Clash
            case "and", left, right:
                self.labels[x] |= {left, right}
            case "all", role, filler:
                for y in self.next(x, role):
                    self.labels[y].add(filler)
            case "max1", role, filler:
                fillers = sorted(self._fillers(x, role, filler))
                for y in fillers[1:]:
                    self._merge(fillers[0], y)

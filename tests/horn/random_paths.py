"""Seeded conjunctive path queries, and their rows over a chase.

An atom is ``(term, path, term)``. A term is ``?variable``, ``_:blank`` or ``:name``.
"""

from dataclasses import dataclass
from functools import cache

from .chase import inverse
from .random_horn import CLASSES, NAMES, PROPERTIES, role

_SHAPES = (
    "xu", "xu", "xu", "xy", "xx", "uv", "uu", "cu", "cx", "xu uv", "xu xv", "xu uv uw", "xu uv vw",
    "xu yu", "xu yu", "xu cu", "xu uv vy", "xu uv yv", "xu xu", "xu uu", "xu uv vx", "xu uv vu",
    "xu uv vw wu", "xu xv uw vw", "uv vw", "uv vu", "uv vw wu", "uv wv", "xy yu", "cu uv", "xu vw",
)  # fmt: skip
# These lead out of the individuals, or are not in the chase.
_NEVER_FOLLOWED = (
    "rdf:type", "owl:sameAs", "owl:differentFrom", "owl:equivalentClass", "owl:equivalentProperty",
    "rdfs:subClassOf", "rdfs:subPropertyOf", "rdfs:domain", "rdfs:range",
)  # fmt: skip


def _path(rng, depth, roles, negation):
    draw = rng.random()
    if depth == 0 or draw < 0.2:
        if negation and rng.random() < 0.3:
            return "!", tuple(role(rng) for _ in range(rng.randint(1, 2)))
        return ("is", rng.choice(CLASSES)) if rng.random() < 0.15 else rng.choice(roles)
    operator = rng.choice("///|||^?**++")
    return operator, *(_path(rng, depth - 1, roles, negation) for _ in range(1 + (operator in "/|")))


def _text(path):
    match path:
        case "is", c:
            return f"is:{c}"
        case "!", roles:
            ways = sorted({"^" * each.startswith("^") for each in roles})
            others = [way + name for way in ways for name in _NEVER_FOLLOWED]
            return f"!({'|'.join([*map(_text, roles), *others])})"
        case "^", inner:
            return f"^({_text(inner)})"
        case operator, inner:
            return f"({_text(inner)}){operator}"
        case operator, left, right:
            return f"({_text(left)}{operator}{_text(right)})"
    return f"^:{path[1:]}" if path.startswith("^") else f":{path}"


def _ends(chase, path, starts, backwards):
    def follow(inner, nodes):
        return _ends(chase, inner, nodes, backwards)

    match path:
        case "is" | "a", c:
            return {x for x in starts if chase.holds(x, c)}
        case "!", roles:
            ways = {"^" * each.startswith("^") for each in roles}
            allowed = {way + name for way in ways for name in PROPERTIES} - set(roles)
            return {y for each in allowed for y in follow(each, starts)}
        case "^", inner:
            return _ends(chase, inner, starts, not backwards)
        case "?", inner:
            return starts | follow(inner, starts)
        case "*", inner:
            seen = new = starts
            while new := follow(inner, new) - seen:
                seen = seen | new
            return seen
        case "+", inner:
            return follow(("*", inner), follow(inner, starts))
        case "|", left, right:
            return follow(left, starts) | follow(right, starts)
        case "/", left, right:
            return follow(left, follow(right, starts)) if backwards else follow(right, follow(left, starts))
    return {y for x in starts for y in chase.next(x, inverse(path) if backwards else path)}


@dataclass(frozen=True)
class Query:
    atoms: tuple

    @property
    def terms(self):
        return sorted({term for s, _, o in self.atoms for term in (s, o)})

    @property
    def selected(self):
        return [term for term in self.terms if term.startswith("?")]

    @property
    def text(self):
        body = " . ".join(
            f"{s} a :{path[1]}" if path[0] == "a" else f"{s} {_text(path)} {o}" for s, path, o in self.atoms
        )
        head = f"SELECT DISTINCT {' '.join(self.selected)}" if self.selected else "ASK"
        return f"{head} {{ {body} }}"

    def rows(self, chase):
        ends = cache(lambda path, x, backwards: _ends(chase, path, {x}, backwards))
        rows = [{term: term[1:] for term in self.terms if term.startswith(":")}]
        for variable in self.selected:
            rows = [row | {variable: name} for row in rows for name in NAMES]

        @cache
        def matches(atoms, bound):
            if not atoms:
                return True
            known = dict(bound)
            atom = max(atoms, key=lambda atom: (atom[0] in known) + (atom[2] in known))
            s, path, o = atom
            if s not in known and o not in known:
                return any(matches(atoms, bound | {(s, x)}) for x in chase.labels)
            start, end = (s, o) if s in known else (o, s)
            found = ends(path, known[start], s not in known)
            rest = tuple(other for other in atoms if other != atom)
            needed = {term for one, _, other in rest for term in (one, other)}
            return any(
                matches(rest, frozenset(pair for pair in bound | {(end, y)} if pair[0] in needed))
                for y in (found & {known[end]} if end in known else found)
            )

        return {
            " ".join(row[variable] for variable in self.selected)
            for row in rows
            if matches(self.atoms, frozenset((term, chase.node_of[name]) for term, name in row.items()))
        }


def query(rng, roles):
    """``roles`` may repeat, to favour some."""
    shape = rng.choice(_SHAPES)
    terms = {"x": "?x", "y": "?y", "u": "_:u", "v": "_:v", "w": "_:w", "c": f":{rng.choice(NAMES)}"}
    # Away from an individual, a negated set would also match the triples that spell the axioms.
    negation = shape[0] in "xc" and shape != "xu vw" and rng.random() < 0.25
    depths = rng.choice([[0], [0, 1], [1, 2], [0, 2, 3]])
    atoms = [(terms[s], _path(rng, rng.choice(depths), roles, negation), terms[o]) for s, o in shape.split()]
    for letter in sorted(set(shape) - {" "}):
        if rng.random() < 0.25:
            atoms.append((terms[letter], ("a", rng.choice(CLASSES)), terms[letter]))
    return Query(tuple(atoms))

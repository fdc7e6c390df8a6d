"""Explanations and repairs on LUBM, and the query page with a large result."""

import shutil
import time
from importlib.util import find_spec
from urllib.parse import urlencode

from harness.cases import Case, WrongAnswer, shared_case
from harness.options import Options
from harness.report import Report
from harness.server import Server, serving

_UB = "http://www.lehigh.edu/~zhp2/2004/0401/univ-bench.owl#"
_CONFLICTS = 50
# Keeps the longest stretch in which the page could not answer a key or a click.
_WATCH = """window.longest = 0;
    const note = (list) => (longest = Math.max(longest, ...list.getEntries().map((task) => task.duration)));
    new PerformanceObserver(note).observe({ type: "longtask" });"""


def run(report: Report, options: Options) -> None:
    if case := shared_case(report, "lubm", "lubm1" if options.quick else "lubm10"):
        with serving(case.files) as server:
            server.until_indexed()
            _explanations(report, case, server)
            _large_result(report, server)
        _repair(report, options, case)


def _explanations(report: Report, case: Case, server: Server) -> None:
    measured = []
    for query in map(case.query, case.texts):
        names = query.text.partition("DISTINCT")[2].partition("WHERE")[0].split()
        for row in {min(query.expected), max(query.expected)} if query.expected else ():
            terms = {f"${name[1:]}": term for name, term in zip(names, row.split("\t"), strict=True)}
            started = time.perf_counter()
            found = server.json("/explain", query=query.text, **terms)
            measured.append((time.perf_counter() - started, query.name, len(found["reasons"])))
            if (found["status"], found["minimal"]) != ("certain", True):
                raise WrongAnswer(f"{query.name}: {row} has no minimal explanation: {found['message']}")
    measured.sort()
    chosen = {"fastest": measured[0], "median": measured[len(measured) // 2], "slowest": measured[-1]}
    report.table(
        f"{case.name}: `/explain` for the first and the last row of each query, {len(measured)} in all.",
        ("explanation", "wall s", "query", "axioms and facts"),
        [(name, *each) for name, each in chosen.items()],
    )
    report.target(f"{case.name}: the slowest explanation", measured[-1][0], 2, "s")


def _large_result(report: Report, server: Server) -> None:
    chromium = shutil.which("chromium")
    if not chromium or not find_spec("playwright"):
        report.skip("the page", "it needs Chromium and Playwright")
        return
    from playwright.sync_api import sync_playwright

    query = f"SELECT ?x ?name {{ ?x <{_UB}name> ?name }} LIMIT 100000"
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.add_init_script(_WATCH)
        started = time.perf_counter()
        page.goto(f"{server.root}/?{urlencode({'query': query})}")
        tally = page.locator(".tally").inner_text(timeout=120_000)
        steps = [("shown", time.perf_counter() - started, page.evaluate("longest") / 1000)]
        started = time.perf_counter()
        page.get_by_role("button", name="x", exact=True).click()
        page.wait_for_selector("th[aria-sort]")
        steps.append(("sorted", time.perf_counter() - started, page.evaluate("longest") / 1000))
    report.table(f"The page in Chromium, with {tally} rows.", ("until", "wall s", "longest pause s"), steps)
    report.target("the page's longest pause", steps[-1][2], 1, "s")


def _repair(report: Report, options: Options, case: Case) -> None:
    students = sorted(case.query("q14").expected)
    wrong, extra = students[:: len(students) // _CONFLICTS][:_CONFLICTS], options.scratch / "conflicts.nt"
    disjoint = f"<{_UB}Student> <http://www.w3.org/2002/07/owl#disjointWith> <{_UB}Professor> .\n"
    typed = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
    extra.write_text(disjoint + "".join(f"{each} {typed} <{_UB}Professor> .\n" for each in wrong))
    with serving([*case.files, extra]) as server:
        server.until_indexed()
        measured = []
        for attempt in ("first", "second"):
            started = time.perf_counter()
            rows, guarantee = server.rows(case.query("q14").text, repair="iar")
            measured.append((attempt, guarantee, len(rows), time.perf_counter() - started))
            if set(rows) - (set(students) - set(wrong)) or (
                guarantee == "exact" and len(rows) + len(wrong) != len(students)
            ):
                raise WrongAnswer("the repair does not keep just the students who are no professors")
    report.table(
        f"{case.name} with {len(wrong)} students stated to be professors too: query 14 with `repair=iar`.",
        ("request", "guarantee", "rows", "wall s"),
        measured,
    )

"""Files that are dropped on the page."""

import gzip

import pytest
from playwright.sync_api import expect

from support.kb import PREFIXES
from support.server import BEARER, FRIEND, TOKEN

from .steps import MARKUP

PETS = f"{PREFIXES} :Dog rdfs:subClassOf :Pet ."
DROP = """files => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
    document.getElementById("drop").dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


@pytest.fixture
def page(empty, visit):
    opened = visit(empty.url, expected="401")
    opened.get_by_role("link", name="Add some files").click()
    opened.get_by_label("Write token").fill(TOKEN)
    return opened


def newest(page):
    return page.locator("#outcomes > div").first


def test_files_are_added_together_with_progress(empty, page):
    held = []
    page.route("**/page/add", lambda route: held.append(route))
    packed = gzip.compress(f"{PREFIXES} :rex a :Dog . :g {{ :a :p :b }}".encode())
    files = {"pets.ttl": PETS.encode(), "data.trig.gz": packed}
    page.locator("[type=file]").set_input_files(
        [{"name": name, "mimeType": "", "buffer": data} for name, data in files.items()]
    )
    expect(page.get_by_role("progressbar")).to_be_visible()
    while not held:
        page.wait_for_timeout(20)
    held[0].continue_()
    expect(newest(page)).to_contain_text("Added 3 new triples from pets.ttl, data.trig.gz")
    expect(page.get_by_role("progressbar")).to_be_hidden()
    assert empty.ask(":rex a :Pet . GRAPH :g { :a :p :b }")
    newest(page).get_by_role("link", name="Explore").click()
    expect(page.locator("#tree .name")).to_have_text([":Pet", ":Dog"])


def test_an_error_is_shown_at_its_line_and_nothing_is_added(empty, page):
    name = f"{MARKUP}.ttl"
    page.evaluate(DROP, {"pets.ttl": PETS, name: f'<urn:a> <urn:p> 1 .\n\n<urn:a> "{MARKUP}" 2 .\n'})
    expect(newest(page).get_by_role("alert")).to_contain_text(f"Nothing was added: {name}, line 3")
    expect(newest(page).locator(".faulty")).to_have_text(f'3<urn:a> "{MARKUP}" 2 .')
    expect(page.locator("main :is(img, script)")).to_have_count(0)
    page.evaluate(DROP, {"clash.ttl": f"{PREFIXES} :a a owl:Nothing ."})
    expect(newest(page)).to_contain_text("inconsistent")
    page.evaluate(DROP, {"large.nt": "#" * (2 << 20)})
    expect(newest(page)).to_contain_text("--max-request-size")
    page.get_by_label("Write token").fill("wrong")
    page.evaluate(DROP, {"pets.ttl": PETS})
    expect(newest(page)).to_contain_text("The write token is missing or wrong")
    assert not empty.ask("?s ?p ?o")


@pytest.mark.parametrize(
    ("headers", "status"),
    [({}, 401), (BEARER | {"Origin": "https://stranger.example"}, 403), (BEARER | {"Origin": FRIEND}, 200)],
)
def test_the_rules_of_any_write_hold(empty, headers, status):
    assert (
        empty.request("POST", "/page/add", files={"file": ("a.ttl", PETS)}, headers=headers).status_code
        == status
    )
    assert empty.ask("?s ?p ?o") == (status == 200)


def test_a_read_only_server_offers_and_takes_no_files(clinic):
    assert "page/add" not in clinic.get("/").text and "read-only" in clinic.get("/page/add").text
    assert clinic.request("POST", "/page/add", files={"file": ("a.ttl", PETS)}).status_code == 403

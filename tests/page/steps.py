"""What the tests of several pages do."""

from urllib.parse import urlencode

from playwright.sync_api import expect

CLINIC_PREFIX = "PREFIX : <http://example.org/clinic#>\n"
FOLLOW_UP = CLINIC_PREFIX + "SELECT ?patient { ?patient a :NeedsFollowUp }"
MARKUP = "<img src=x onerror=alert(1)><script>alert(2)</script>"
REASONS = ".statements:not(#claim) li"
PHONE = {"viewport": {"width": 375, "height": 720}, "is_mobile": True, "has_touch": True}


def link(running, query, **parameters):
    return f"{running.url}/?{urlencode({'query': query, **parameters})}"


def finished(page):
    expect(page.locator("#result")).to_have_attribute("aria-busy", "false")
    return page


def column(page, number):
    return [text.strip() for text in page.locator(f"#table tbody td:nth-child({number})").all_inner_texts()]


def downloaded(page, name):
    with page.expect_download() as download:
        page.locator("#download").get_by_role("button", name=name, exact=True).click()
    return download.value.path().read_text(encoding="utf-8-sig")


def type_query(page, text):
    page.locator(".editor").click()
    page.keyboard.press("Control+a")
    page.keyboard.press("Backspace")
    page.keyboard.insert_text(text)

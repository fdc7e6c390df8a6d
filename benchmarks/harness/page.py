"""The marked sections of the results page."""

from pathlib import Path


def replace_section(page: Path, suite: str, fragment: str) -> None:
    """A suite without a section gets one at the end."""
    begin, end = f"<!-- begin {suite} -->", f"<!-- end {suite} -->"
    text = page.read_text(encoding="utf-8")
    if begin not in text:
        text += f"\n## {suite}\n\n{begin}\n{end}\n"
    before, _, rest = text.partition(begin)
    _, found, after = rest.partition(end)
    if not found:
        raise ValueError(f"{page.name} has {begin} without {end}")
    page.write_text(f"{before}{begin}\n{fragment}\n{end}{after}", encoding="utf-8")

"""Read a report as its recipient would: from the file alone."""

import html
import json
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import pytest

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
HOSTILE = "<img src=x onerror=\"document.title='run'\"></script></title></svg>{{ 7*7 }}`${1}` & \\u0041"


class Report(HTMLParser):
    """The source, the visible text, the tooltips by name, and the tables under each heading."""

    def __init__(self, result, folder, **options):
        super().__init__()
        self.path = folder / "report.html"
        result.report(self.path, **options)
        self.source = self.path.read_text(encoding="utf-8")
        self.text, self.tips, self.tables, self.tags = "", {}, {}, set()
        self._open, self._heading = [], ""
        self.feed(self.source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self._open.append(tag)
        if tag == "tr":
            self.tables.setdefault(self._heading, []).append([])

    def handle_endtag(self, tag):
        del self._open[len(self._open) - 1 - self._open[::-1].index(tag) :]

    def handle_data(self, data):
        inside = self._open[-1] if self._open else ""
        if inside == "title":
            name, _, figures = data.partition("\n")
            self.tips[name] = figures
        elif inside != "style":
            self.text += f" {data}"
        if inside in ("h2", "h3"):
            self._heading = data
        if inside in ("td", "th"):
            self.tables[self._heading][-1].append(data)


def chromium(folder, *arguments):
    """Run the browser with every host name unknown to it, and return what it prints."""
    if not BROWSER:
        pytest.skip("needs Chromium")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update", "--no-proxy-server"]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={folder / 'profile'}"]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [BROWSER, *flags, "--window-size=1000,700", *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120).stdout


def probed(text, probe, folder):
    """Open a page with a script that sets `seen`, and return that."""
    note = 'const note = {id: "seen", textContent: JSON.stringify(seen)};'
    note += 'document.body.appendChild(Object.assign(document.createElement("pre"), note));'
    (folder / "probed.html").write_text(f"{text}<script>{probe}{note}</script>", encoding="utf-8")
    dom = chromium(folder, "--dump-dom", (folder / "probed.html").as_uri())
    return json.loads(html.unescape(re.search(r'<pre id="seen">(.*?)</pre>', dom, re.DOTALL)[1]))

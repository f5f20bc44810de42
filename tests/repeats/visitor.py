"""A browser without scripts, whose requests can be repeated, or lose their answers."""

import copy
import threading
from concurrent.futures import ThreadPoolExecutor
from html.parser import HTMLParser
from typing import NamedTuple
from urllib.parse import urljoin, urlsplit

import requests

from tests.helpers import ANNONAY, form_of
from tests.processes import wait_for


class Sending(NamedTuple):
    url: str
    options: dict
    method: str = "POST"


class _Forms(HTMLParser):
    """The action and the markup of each form that posts."""

    def __init__(self, text):
        super().__init__()
        self.found, self.lines, self.opened = [], text.split("\n"), None
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form" and given.get("method") == "post":
            self.opened = given.get("action", ""), self.getpos()[0] - 1

    def handle_endtag(self, tag):
        if tag == "form" and self.opened:
            (action, first), self.opened = self.opened, None
            self.found.append((action, "\n".join(self.lines[first : self.getpos()[0]])))


class _Markup(NamedTuple):
    content: bytes


class Visitor:
    def __init__(self, site):
        self.site, self.session = site, requests.Session()

    def get(self, path):
        return self.session.get(urljoin(self.site, path), timeout=60)

    def form(self, page, holding="", files=None, **typed):
        """The page's last form whose markup holds this text, as it would be sent."""
        shown = self.get(page) if isinstance(page, str) else page
        action, markup = [form for form in _Forms(shown.text).found if holding in form[1]][-1]
        fields = form_of(_Markup(markup.encode())) | typed
        return Sending(urljoin(shown.url, action), {"data": fields, "files": files})

    def api(self, path, row=None, method="POST", **options):
        headers = {"Authorization": f"Bearer {row['edit_key']}"} if row else {}
        url = f"{self.site}/api/v1/{path.format(row and row['id'])}"
        return Sending(url, options | {"headers": headers}, method)

    def send(self, sending):
        return self.session.request(sending.method, sending.url, timeout=60, **sending.options)

    def unanswered(self, sending):
        """The server acts, and this browser learns nothing of it."""
        return requests.request(
            sending.method,
            sending.url,
            cookies=copy.deepcopy(self.session.cookies),
            allow_redirects=False,
            timeout=60,
            **sending.options,
        )

    def at_once(self, *sendings):
        """All leave with the same cookies. Their answers are then taken in, one after the other."""
        start = threading.Barrier(len(sendings))

        def sent(sending):
            start.wait()
            return self.unanswered(sending)

        with ThreadPoolExecutor(len(sendings)) as pool:
            answers = list(pool.map(sent, sendings))
        for answer in answers:
            requests.cookies.extract_cookies_to_jar(
                self.session.cookies, answer.request, answer.raw
            )
        return answers

    def door(self, row, key="edit_url"):
        return self.form(row[key].partition("#")[0], key=row[key])

    def new_study(self, **content):
        made = self.send(self.api("studies/", json={"territories": [ANNONAY], **content})).json()
        wait_for(lambda: self.send(self.api("studies/{}/", made, "GET")).json()["result"])
        return made

    def own(self, **content):
        """The address of a study of its own."""
        return urlsplit(self.send(self.door(self.new_study(**content))).url).path

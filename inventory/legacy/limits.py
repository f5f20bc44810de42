"""The middleware for limits, under release 1.0's name for its argument."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

from inventory.web import limits


class LimitsMiddleware(limits.LimitsMiddleware):
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        super().__init__(get_response)
        self.get_response = get_response

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request
from rest_framework.response import Response

T = TypeVar("T")


def page(request: Request, items: Sequence[T], describe: Callable[[T], Any]) -> Response:
    paginator = PageNumberPagination()
    paginator.page_size, paginator.max_page_size = 50, 2000
    paginator.page_size_query_param = "page_size"
    shown = paginator.paginate_queryset(items, request) or []
    return paginator.get_paginated_response([describe(item) for item in shown])

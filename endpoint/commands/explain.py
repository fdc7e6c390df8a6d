"""``owlbound explain``"""

from __future__ import annotations

import json
from argparse import Namespace

from owlbound.endpoint.api.wording import explanation_as_text
from owlbound.endpoint.commands.question import read_request
from owlbound.endpoint.commands.services import backend_for_one_question
from owlbound.endpoint.sparql.parser import parse_query
from owlbound.store.errors import OwlboundError


def run(arguments: Namespace) -> int:
    request = read_request(arguments)
    if arguments.query is not None or arguments.query_file:
        query = parse_query(
            request.text, source=request.source, base=request.base, max_depth=request.max_depth
        )
        if query.form != "ASK":
            raise OwlboundError(
                f"{request.source}: explain takes an ASK query; write the row's terms into one"
            )
    with backend_for_one_question(arguments, request.remote) as backend:
        body = backend.explain(request)
    print(json.dumps(body, indent=2, ensure_ascii=False) if arguments.json else explanation_as_text(body))
    return 0

"""The command line."""

from __future__ import annotations

import argparse
import logging
import signal
import sys
from collections.abc import Sequence


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("command")
    parser.add_argument("files", nargs="*")
    parser.add_argument("--port", type=int, default=7878)
    args = parser.parse_args(arguments)
    import waitress

    from owlbound.endpoint.service import serving
    from owlbound.endpoint.web import create_app
    from owlbound.reasoning.building import bring_up_to_date
    from owlbound.reasoning.materialise import Reasoning
    from owlbound.store import files
    from owlbound.store.directory import Directory

    logging.basicConfig()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with Directory.opened(None, True) as directory:
        version = bring_up_to_date(directory, files.expand(args.files), Reasoning())
        with serving(version, 4) as service:
            waitress.serve(create_app(service, 60), host="127.0.0.1", port=args.port)
    return 0

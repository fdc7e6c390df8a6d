"""The grammar of the command line. It imports nothing heavy, so that ``--help`` is quick."""

from __future__ import annotations

import os
from argparse import SUPPRESS, Action, ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from collections.abc import Sequence
from pathlib import Path

from owlbound.endpoint.answering.request import ANSWERS, BLANK, CERTAIN, EXISTENTIAL, NO_REPAIR, REPAIRS
from owlbound.endpoint.settings import SETTINGS, Setting, size, size_in_words

COMMANDS = {
    "serve": "serve a SPARQL endpoint",
    "query": "answer one query",
    "explain": "list the axioms and facts that make an ASK query hold, or the data inconsistent",
    "load": "add files to a store, and bring its bounds up to date",
    "check": "report profile, consistency and the size of each bound; exit status 1 if inconsistent",
    "export": "write the data, a bound, the hierarchy, the upper ontology or the DL-Lite entailment set",
    "materialise": "compute both bounds into a folder that load takes, here or on a Spark cluster",
    "backup": "copy a store, even while it is being served",
}
EXPORTS = ("asserted", "lower", "upper", "hierarchy", "upper-ontology", "dl-lite")
TABLE_FORMAT_NAMES = ("json", "xml", "csv", "tsv")
GRAPH_FORMAT_NAMES = ("turtle", "ntriples", "rdfxml", "jsonld", "nquads", "trig")


class _PrintVersion(Action):
    def __call__(self, parser: ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version  # slow to import

        print(f"owlbound {version('owlbound')}")
        parser.exit()


def parse_arguments(words: Sequence[str]) -> Namespace:
    parser = ArgumentParser(prog="owlbound", description="A SPARQL 1.1 endpoint with OWL 2 reasoning.")
    parser.add_argument(
        "--version", action=_PrintVersion, nargs=0, default=SUPPRESS, help="print the version"
    )
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        _define(name, commands.add_parser(name, help=summary, description=summary))
    if words and words[0] in COMMANDS:
        # Only a parser without subcommands lets files stand on both sides of a flag.
        chosen = commands.choices[words[0]]
        arguments = chosen.parse_intermixed_args(words[1:], Namespace(command=words[0]))
        _fill_in_settings(arguments, chosen)
        return arguments
    return parser.parse_args(words)


def _define(command: str, parser: ArgumentParser) -> None:
    if command == "backup":
        parser.add_argument("--store", type=Path, metavar="DIR", required=True, help="the store to copy")
        parser.add_argument("target", type=Path, metavar="TARGET", help="a new or empty folder")
        return
    if command == "export":
        parser.add_argument("what", choices=EXPORTS, metavar="WHAT", help=", ".join(EXPORTS))
    parser.add_argument(
        "files",
        nargs="*",
        metavar="FILE",
        help="an RDF file, a folder of them, or - for standard input",
    )
    if command == "materialise":
        _define_materialise(parser)
        _define_settings(command, parser)
        return
    effect = "are added to it" if command in ("serve", "load") else "leave it unchanged"
    parser.add_argument(
        "--store",
        type=Path,
        metavar="DIR",
        required=command == "load",
        help=f"a store on disk; files {effect}",
    )
    if command == "query":
        _define_query(parser)
    elif command == "explain":
        _define_question(parser, is_required=False)
        parser.add_argument("--json", action="store_true", help="print what /explain gives")
    elif command == "load":
        parser.add_argument(
            "--settle",
            action="store_true",
            help="decide every class and property fact now, and not at query time",
        )
    elif command == "check":
        parser.add_argument("--json", action="store_true", help="print what /status gives, and the conflicts")
        parser.add_argument(
            "--verify",
            action="store_true",
            help="compare the lower bound with owlrl's closure (slow); exit status 3 if they disagree",
        )
    elif command == "export":
        parser.add_argument("--format", choices=GRAPH_FORMAT_NAMES, help="default: N-Quads or N-Triples")
        parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="default: standard output")
    _define_settings(command, parser)


def _define_materialise(parser: ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, metavar="DIR", required=True, help="a new or empty folder")
    parser.add_argument(
        "--engine", choices=("duckdb", "spark"), default="duckdb", help="default: %(default)s"
    )
    parser.add_argument("--master", metavar="URL", help="of Spark, such as spark://host:7077 or local[*]")
    parser.add_argument(
        "--format",
        choices=("nquads", "parquet"),
        default="nquads",
        help="of the bounds (default: %(default)s)",
    )


def _define_question(parser: ArgumentParser, is_required: bool) -> None:
    given = parser.add_mutually_exclusive_group(required=is_required)
    given.add_argument("-q", "--query", metavar="TEXT", help="the query")
    given.add_argument("-f", "--query-file", metavar="PATH", help="a file with the query, or -")
    parser.add_argument(
        "--existential",
        choices=EXISTENTIAL,
        default=BLANK,
        help="what may be an individual without a name (default: %(default)s)",
    )


def _define_query(parser: ArgumentParser) -> None:
    _define_question(parser, is_required=True)
    parser.add_argument("--answers", choices=ANSWERS, default=CERTAIN, help="default: %(default)s")
    parser.add_argument(
        "--repair",
        choices=REPAIRS,
        default=NO_REPAIR,
        help="iar answers from the facts that are in no conflict",
    )
    parser.add_argument(
        "--format",
        choices=("table", *TABLE_FORMAT_NAMES, *GRAPH_FORMAT_NAMES),
        help="default: a table or Turtle on a terminal, else TSV or N-Triples",
    )
    parser.add_argument(
        "--no-extension", action="store_true", help="turn query extension off, for comparison"
    )
    parser.add_argument("--endpoint", metavar="URL", help="ask a running server")


def _define_settings(command: str, parser: ArgumentParser) -> None:
    """Defaults are filled in after parsing, so that nothing from the environment can reach ``--help``."""
    group = parser.add_argument_group("settings", "--some-name can also be set as OWLBOUND_SOME_NAME")
    for setting in SETTINGS:
        if command not in setting.commands:
            continue
        text = _help(setting)
        if setting.parse is None:
            group.add_argument(setting.flag, action=BooleanOptionalAction, help=text)
            continue
        kind = setting.parse.__name__.partition("_")[0].upper().replace("STR", setting.name.upper())
        if setting.is_list:
            group.add_argument(
                setting.flag, type=setting.parse, action="extend", nargs="+", metavar=kind, help=text
            )
        else:
            group.add_argument(setting.flag, type=setting.parse, metavar=kind, help=text)


def _help(setting: Setting) -> str:
    default = setting.default
    if default is None or setting.is_list:
        return setting.help
    shown = size_in_words(default) if setting.parse is size and isinstance(default, int) else default
    return f"{setting.help} (default: {shown})"


def _fill_in_settings(arguments: Namespace, parser: ArgumentParser) -> None:
    for setting in SETTINGS:
        if arguments.command in setting.commands and getattr(arguments, setting.name) is None:
            text = os.environ.get(setting.variable)
            try:
                setattr(arguments, setting.name, setting.from_environment(text) if text else setting.default)
            except (ArgumentTypeError, ValueError) as error:
                parser.error(f"{setting.variable}: {error}")

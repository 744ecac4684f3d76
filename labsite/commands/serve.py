"""start the lab's web server"""

from argparse import ArgumentParser, Namespace


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--demo", action="store_true", help="a made-up lab, on this computer only")
    parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 for the whole lab network")
    parser.add_argument("--port", type=int, default=8000)
    parser.add_argument(
        "--https", action="store_true", help="encrypt; makes a certificate if needed"
    )
    parser.add_argument("--new-key", action="store_true", help="go on after secret.key was lost")


def run(args: Namespace) -> int:
    from labsite.server.serve import serve

    serve(args.host, args.port, demo=args.demo, https=args.https, new_key=args.new_key)
    return 0

"""Runs the service until it is interrupted."""

import logging
import os
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from ipaddress import ip_address

import uvicorn

from ...domain.errors import Refused
from ...domain.problems import Option, Placeholder, Problem, Remedy
from ...domain.problems.codes import general, usage
from ..store.tokens import all_tokens
from .access.logins import Logins
from .app import create_app
from .service import Service

# Longer than clients and proxies keep an idle connection, or one would be closed just as it is used again.
_IDLE_SECONDS = 75


def run(service: Service, host: str, port: int, *, open_browser: bool, say: Callable[[str], None]) -> None:
    is_local = _is_loopback(host)
    if open_browser and not is_local:
        raise Refused(
            Problem(
                usage.CONFLICTING_OPTIONS,
                Option("open"),
                f" logs in without a token, so it cannot listen on {host}. Leave out ",
                Option("host"),
                " or ",
                Option("open"),
                ".",
            )
        )
    logins = Logins(service.store)
    app = create_app(service, logins)
    with _listening(host, port) as listener:
        url = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}{service.chosen.prefix}"
        say(f"Serving {service.store.display} at {url} until you press Ctrl-C.")
        if not service.store.database.exists():
            say("There is no ledger there yet. The first index that you create makes it.")
        if not is_local:
            say("Tokens and cookies travel unencrypted over HTTP. Put a proxy with TLS in front of this address.")
        if open_browser:
            link = f"{url}/login?code={logins.invite(service.local_user())}"
            say(f"This link logs you in as {service.local_user()}, once: {link}")
            _open_in_browser(link)
        elif all(token.revoked_at for token in all_tokens(service.store)):
            say(
                Problem(
                    general.ADVICE,
                    "Nobody can log in yet. Run: ",
                    Remedy("token create", owner=Placeholder("OWNER"), role=Placeholder("ROLE")),
                )
            )
        logging.basicConfig(format="%(asctime)s %(message)s", level=logging.WARNING)
        logging.getLogger("uvicorn.access").setLevel(logging.WARNING if open_browser else logging.INFO)
        config = uvicorn.Config(
            app, log_config=None, server_header=False, lifespan="off", ws="none", timeout_keep_alive=_IDLE_SECONDS
        )
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


def _is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False


def _listening(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (")[0]
        raise Refused(
            Problem(
                usage.SERVER_ERROR,
                f"Cannot listen on {host}, port {port}: {cause}. Choose another ",
                Option("port"),
                " or ",
                Option("host"),
                ".",
            )
        ) from None
    # Connections inherit this; without it, each small answer waits for a delayed acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _open_in_browser(link: str) -> None:
    """With no screen, a text browser would take over the terminal and use the link up."""
    if sys.platform in ("darwin", "win32") or os.environ.keys() & {"BROWSER", "DISPLAY", "WAYLAND_DISPLAY"}:
        threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()

"""Starts Streamlit for `moneysworth dashboard`, shut off from the network."""

import sys
from pathlib import Path

from streamlit import net_util
from streamlit.web import cli

# Flags outrank the user's own Streamlit settings and environment.
_OPTIONS = {
    "server.headless": "true",
    "server.showEmailPrompt": "false",
    "server.fileWatcherType": "none",
    "server.baseUrlPath": "",
    "server.enableCORS": "true",
    "server.enableAgentApi": "false",
    "browser.gatherUsageStats": "false",
    "global.developmentMode": "false",
    "logger.hideWelcomeMessage": "true",
    "logger.level": "warning",
    "runner.magicEnabled": "false",
    # A full collection would follow every check for a refresh, and keep an idle page busy.
    "runner.postScriptGC": "false",
    "client.toolbarMode": "minimal",
    "client.showErrorLinks": "false",
    # Streamlit's own CSV would let a spreadsheet run a name as a formula.
    "client.disableDataExport": "true",
    "theme.base": "light",
    "theme.font": "sans-serif",
    "theme.primaryColor": "#0072B2",
    "theme.textColor": "#1F2933",
    "theme.secondaryBackgroundColor": "#F2F5F8",
    "theme.baseFontSize": "15",
}


def serve(workspace: str, address: str, port: str) -> None:
    # To judge a page of unknown origin, Streamlit would ask a web service for our address.
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]
    options = _OPTIONS | {"server.address": address, "server.port": port}
    flags = [f"--{name}={value}" for name, value in options.items()]
    hosts = [f"--server.allowedHosts={host}" for host in (address, "localhost")]
    script = str(Path(__file__).with_name("app.py"))
    cli.main(["run", script, *flags, *hosts, "--", workspace], prog_name="streamlit")


if __name__ == "__main__":
    serve(*sys.argv[1:])

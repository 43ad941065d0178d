"""Finds and runs a proxy auto-configuration (PAC) file, which is a JavaScript function."""

import contextlib
import json
import re
import socket
import subprocess
import sys
from urllib.parse import urlsplit

from console.errors import HonbuError
from console.paths import RESOURCES

DIRECT = ""

_SECONDS, _BYTES, _MOST_LOOK_UPS = 2, 2**26, 8
_SCHEMES = {"PROXY": "http", "HTTP": "http", "HTTPS": "https"}
_INTERNET_SETTINGS = r"Software\Microsoft\Windows\CurrentVersion\Internet Settings"


def configured_location() -> str:
    """Return the address of the PAC file in the settings of Windows or macOS, or ""."""
    if sys.platform == "win32":
        import winreg

        for hive in (winreg.HKEY_CURRENT_USER, winreg.HKEY_LOCAL_MACHINE):
            with contextlib.suppress(OSError), winreg.OpenKey(hive, _INTERNET_SETTINGS) as key:
                return str(winreg.QueryValueEx(key, "AutoConfigURL")[0])
    if sys.platform == "darwin":
        with contextlib.suppress(OSError):
            done = subprocess.run(["/usr/sbin/scutil", "--proxy"], capture_output=True, check=False)
            settings = dict(re.findall(r"(\w+) : (\S+)", done.stdout.decode(errors="replace")))
            if settings.get("ProxyAutoConfigEnable") == "1":
                return str(settings.get("ProxyAutoConfigURLString", ""))
    return ""


def proxies_for(script: str, url: str) -> tuple[str, ...]:
    """Run a PAC file for an address, and return the proxies that it names, in order."""
    host, addresses = urlsplit(url).hostname or "", dict[str, str | None]()
    while True:
        answer, wanted = _run(script, url, host, addresses)
        if not wanted or len(addresses) >= _MOST_LOOK_UPS:
            break
        addresses[wanted[0]] = _address_of(wanted[0])  # the rest may not be asked for next time
    proxies = []
    for entry in str(answer or "DIRECT").split(";"):
        keyword, _space, place = entry.strip().partition(" ")
        if keyword.upper() == "DIRECT":
            proxies.append(DIRECT)
        elif scheme := _SCHEMES.get(keyword.upper()):
            proxies.append(f"{scheme}://{place.strip()}")
    if not proxies:
        raise HonbuError(str(answer)[:100])
    return tuple(proxies)


def _run(
    script: str, url: str, host: str, addresses: dict[str, str | None]
) -> tuple[object, list[str]]:
    """Return the script's answer, and the names that it wanted looked up.

    It runs with no access to files or the network, and within limits of time and memory.
    """
    import quickjs

    context = quickjs.Context()
    context.set_time_limit(_SECONDS)
    context.set_memory_limit(_BYTES)
    known = json.dumps({"addresses": addresses, "ownAddress": _own_address()})
    call = f"FindProxyForURL({json.dumps(url)}, {json.dumps(host)})"
    try:
        context.eval(
            f"var honbuKnown = {known};" + (RESOURCES / "pac.js").read_text(encoding="utf-8")
        )
        context.eval(script)
        answer, wanted = json.loads(
            context.eval(f"JSON.stringify([{call}, honbuWanted.map(String)])")
        )
    except (quickjs.JSException, ValueError) as error:
        raise HonbuError(str(error).partition("\n")[0]) from error
    return answer, wanted


def _address_of(host: str) -> str | None:
    try:
        return socket.gethostbyname(host)
    except (OSError, ValueError):
        return None


def _own_address() -> str:
    import ifaddr

    addresses = (ip.ip for adapter in ifaddr.get_adapters() for ip in adapter.ips)
    usable = (a for a in addresses if isinstance(a, str) and not a.startswith(("127.", "169.254.")))
    return next(usable, "127.0.0.1")

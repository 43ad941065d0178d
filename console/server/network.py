"""This computer's addresses."""

import ipaddress

EVERYWHERE = "0.0.0.0"


def own_addresses() -> list[str]:
    """On IPv4 networks, those that were assigned before those that it gave itself."""
    import ifaddr

    found = {ip.ip for adapter in ifaddr.get_adapters() for ip in adapter.ips if ip.is_IPv4}
    parsed = [ipaddress.IPv4Address(each) for each in found]
    ordered = sorted(parsed, key=lambda each: (each.is_link_local, each))
    return [str(each) for each in ordered if not each.is_loopback]


def addresses_of(host: str) -> list[str]:
    """Where a server that listens on `host` can be reached."""
    return (own_addresses() or ["127.0.0.1"]) if host in (EVERYWHERE, "::") else [host]


def url_of(scheme: str, host: str, port: int) -> str:
    return f"{scheme}://[{host}]:{port}" if ":" in host else f"{scheme}://{host}:{port}"

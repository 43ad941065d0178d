"""This computer's addresses."""

import ipaddress

EVERYWHERE = "0.0.0.0"


def own_addresses() -> list[str]:
    """Return this computer's IPv4 addresses, with link-local ones last and no loopback."""
    import ifaddr

    found = {ip.ip for adapter in ifaddr.get_adapters() for ip in adapter.ips if ip.is_IPv4}
    parsed = [ipaddress.IPv4Address(text) for text in found]
    ordered = sorted(parsed, key=lambda address: (address.is_link_local, address))
    return [str(address) for address in ordered if not address.is_loopback]


def addresses_of(host: str) -> list[str]:
    """Return the addresses at which a server that listens on `host` can be reached."""
    return (own_addresses() or ["127.0.0.1"]) if host in (EVERYWHERE, "::") else [host]


def url_of(scheme: str, host: str, port: int) -> str:
    """Return the URL of a host and port, with brackets round an IPv6 address."""
    return f"{scheme}://[{host}]:{port}" if ":" in host else f"{scheme}://{host}:{port}"

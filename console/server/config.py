"""How staff want a store served."""

from dataclasses import dataclass, field

from console.misp.protocol import HTTP_PORT, TCP_PORT


@dataclass(frozen=True)
class ServerConfig:
    """The addresses, ports and security with which a store is served."""

    host: str = "127.0.0.1"
    port: int = HTTP_PORT
    tcp_port: int = TCP_PORT
    allow: list[str] = field(default_factory=list)
    tls: bool = False
    require_token: bool = False
    announce: bool = False
    name: str = ""  # as announced; empty is the computer's

"""Reads a PostgreSQL address. Nothing here shows one, because it may hold a password."""

import os

import sqlalchemy

from schemas.errors import UsageError
from schemas.settings.export import ADDRESS_VARIABLE, is_postgres

_CONNECT_TIMEOUT_SECONDS = "15"


def postgres_url(given: str) -> sqlalchemy.URL:
    """A bare postgresql:// stands for the address in our variable, or else for libpq's own."""
    address, source = given.strip(), "The PostgreSQL address"
    if address.endswith("://"):
        source = ADDRESS_VARIABLE
        address = os.environ.get(ADDRESS_VARIABLE, "").strip() or address
        if address.endswith("://") and not {"PGHOST", "PGDATABASE", "PGSERVICE"} & {*os.environ}:
            raise UsageError(
                f"postgresql:// alone takes its address from {ADDRESS_VARIABLE}, which is not set. "
                "Set it, or write postgresql://user@host/database."
            )
    try:
        url = sqlalchemy.make_url(f"postgresql+psycopg://{address.partition('://')[2]}")
    except (sqlalchemy.exc.ArgumentError, ValueError):
        url = None
    # After a password with a bare @, the rest would pass for a host, which errors name.
    if url is None or not is_postgres(address) or (url.password and _has_stray_at(url)):
        raise UsageError(
            f"{source} cannot be read. Write postgresql://user@host:5432/database, and give the "
            "password in PGPASSWORD. Within an address, write @ as %40."
        )
    if "connect_timeout" in url.query or "PGCONNECT_TIMEOUT" in os.environ:
        return url
    return url.update_query_dict({"connect_timeout": _CONNECT_TIMEOUT_SECONDS})


def _has_stray_at(url: sqlalchemy.URL) -> bool:
    return "@" in f"{url.host}{url.database}{url.query}"
